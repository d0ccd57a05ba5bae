"""Reads numbers whatever their decimal and thousands marks."""

import math
import re
import unicodedata
from collections.abc import Iterable

from fieldops.tables.durations import parse_worded_duration

NUMBER_AND_UNIT = re.compile(
    r"(?P<sign>[-+]?) ?(?P<digits>\d(?:[\d.,' ]*\d)?\.?|[.,]\d+)(?P<power>[eE][-+]?\d{1,3})?"
    r" ?(?P<unit>(?:[^\W\d_]|[%°]).{0,11})?",
)
EITHER = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
# Groups of two are India's lakhs and crores.
WITH_POINT = re.compile(r"(?:\d*|[1-9]\d{0,2}(?:[,' ]\d{2,3})*[,' ]\d{3})(?:\.\d*)?")
WITH_COMMA = re.compile(r"(?:\d*|[1-9]\d{0,2}(?:[.' ]\d{3})+)(?:,\d+)?")
# A spreadsheet's accounting formats.
OTHER_MINUS = re.compile(r"\((\d[\d.,' ]*)\)|(\d[\d.,' ]*)-")
TYPOGRAPHY = str.maketrans("−–’", "--'")


def _parts(cell: str) -> re.Match[str] | None:
    if not cell.isascii():
        cell = unicodedata.normalize("NFKC", cell.replace("²", "^2").replace("³", "^3")).translate(TYPOGRAPHY)
    if negative := OTHER_MINUS.fullmatch(cell):
        cell = f"-{negative[1] or negative[2]}"
    # A spreadsheet keeps a number as text behind an apostrophe, or inside ="...".
    return NUMBER_AND_UNIT.fullmatch(cell.lstrip("'=").strip('"')) if len(cell) < 50 else None


def _marks_that_fit(parts: re.Match[str]) -> list[str]:
    digits = parts["digits"]
    if parts["power"] and EITHER.fullmatch(digits):
        return ["point" if "." in digits else "comma"]
    return [mark for mark, form in (("point", WITH_POINT), ("comma", WITH_COMMA)) if form.fullmatch(digits)]


def decimal_marks(cells: Iterable[str]) -> set[str]:
    """The decimal marks that `cells` show beyond doubt."""
    fitting = (_marks_that_fit(parts) for parts in map(_parts, cells) if parts)
    return {marks[0] for marks in fitting if len(marks) == 1}


def is_ambiguous(cell: str) -> bool:
    """Whether the one mark in `cell`, as in 1,234, may be a decimal or a thousands mark."""
    parts = _parts(cell)
    return bool(parts and not parts["power"] and EITHER.fullmatch(parts["digits"]))


def parse_number(cell: str, decimal: str) -> tuple[float, str]:
    """The number in `cell` (NaN if none) and the unit typed after it.

    `decimal` settles only what the cell leaves open: "33,5" is 33.5 among numbers with points, too.
    """
    if (minutes := parse_worded_duration(cell)) is not None:
        return minutes, "min"
    parts = _parts(cell)
    marks = _marks_that_fit(parts) if parts else []
    if parts is None or not marks:
        return math.nan, ""
    mark = "." if (decimal if decimal in marks else marks[0]) == "point" else ","
    digits = re.sub(rf"[^\d{mark}]", "", parts["digits"]).replace(",", ".")
    number = float(parts["sign"] + digits + (parts["power"] or ""))
    return number if math.isfinite(number) else math.nan, parts["unit"] or ""
