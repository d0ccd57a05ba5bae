"""Reads lengths of time that are written in parts: "1 h 30", "2m30s", "1:30:00"."""

import math
import re

from fieldops.agronomy.units import find_unit

HOURS_AND_MINUTES = re.compile(r"(\d{1,3}) ?h(?:rs?|ours?)? ?([0-5]?\d) ?(?:m|mins?|minutes?)?", re.I)
MINUTES_AND_SECONDS = re.compile(r"(\d{1,3}) ?(?:m|mins?) ?([0-5]?\d) ?(?:s|secs?|seg)", re.I)
WITH_COLONS = re.compile(r"(\d{1,3}):([0-5]\d)(?::([0-5]\d))? ?([a-z]*)", re.I)
CLOCK_FORMS = {"h": re.compile(r"h\w*:m\w*(?::s\w*)?", re.I), "min": re.compile(r"m\w*:s\w*", re.I)}


def parse_worded_duration(cell: str) -> float | None:
    """In minutes."""
    if found := HOURS_AND_MINUTES.fullmatch(cell):
        return 60.0 * int(found[1]) + int(found[2])
    if found := MINUTES_AND_SECONDS.fullmatch(cell):
        return int(found[1]) + int(found[2]) / 60
    return None


def clock_form(unit: str) -> str:
    """The unit of the first part of a form such as "h:mm" or "mm:ss"; "" for anything else."""
    return next((first for first, form in CLOCK_FORMS.items() if form.fullmatch(unit)), "")


def parse_clock_duration(cell: str, column_unit: str) -> float | None:
    """In minutes; NaN if `cell` is no duration, and None if it could be either of two."""
    found = WITH_COLONS.fullmatch(cell)
    if found is None or (found[4] and find_unit(found[4], "duration") not in ("h", "min")):
        return math.nan
    first, second = int(found[1]), int(found[2])
    stated = find_unit(found[4], "duration") or clock_form(column_unit)
    if found[3]:
        # A spreadsheet takes a typed 6:00 for six hours, and saves it as 6:00:00.
        return None if first and stated == "min" else 60 * first + second + int(found[3]) / 60
    if stated == "min":
        return first + second / 60
    return 60.0 * first + second if "h" in (stated, find_unit(column_unit, "duration")) else None
