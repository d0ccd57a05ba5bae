"""Finds a logger file's times and the column to import."""

import re
from dataclasses import replace
from datetime import datetime, timezone, tzinfo

from fieldops.tables.cells import CLOCK, is_date, is_value, quoted
from fieldops.tables.header import CLOCK_NAMES, TIME_NAMES, Column
from fieldops.tables.mapping import chosen_columns
from fieldops.tables.source import fixed_offset
from fieldops.tables.table import Table, listed_columns
from sensors.loggers.layouts import Layout

COUNTERS = frozenset(["record", "entry_id", "id", "no", "index", "row"])
UNIX_TIME_NAMES = frozenset(["ts", "t", "unix", "unix_time", "unixtime", "epoch", "time_ms"])
UTC_IN_HEADER = re.compile(r"(?<![a-z])(?:UTC|GMT)(?:\s*[-+−]\s*[\d:]+)?(?![a-z])", re.I)
ZONE_LETTERS = re.compile(r"[A-Z]{2,4}T(?:/[A-Z]{2,4}T)?")


def logger_columns(table: Table, layout: Layout) -> dict[str, Column]:
    """The columns "time" and "value", and "clock" and "utc_offset" where the file has them."""
    chosen = chosen_columns(table, ["value", "time", "clock"])
    time = chosen.get("time") or _time_column(table)
    found = {"time": time, "clock": _clock_column(table, time), "utc_offset": _offset_column(table), **chosen}
    columns = {name: column for name, column in {**found, "time": time}.items() if column}
    taken = {column.number for name, column in columns.items() if name != "value"}
    value = columns.get("value") or _only_value_column(table, taken)
    if value.number in taken:
        raise table.source.error(
            f"{quoted(value.label)} holds the times, not the readings. "
            f"The columns are: {listed_columns(table.columns)}."
        )
    return {**columns, "value": replace(value, unit=value.unit or layout.unit_of(value))}


def _cells(table: Table, column: Column) -> list[str]:
    return [cells[column.number - 1] for _, cells in table.first_rows[:20] if len(cells) >= column.number]


def _time_column(table: Table) -> Column:
    dated = [column for column in table.columns if any(map(is_date, _cells(table, column)))]
    named = [column for column in table.columns if column.key in TIME_NAMES | UNIX_TIME_NAMES]
    likely = [column for column in dated if column in named] or dated or named[:1]
    timed = [column for column in likely if any(map(CLOCK.search, _cells(table, column)))]
    if len(timed or likely) != 1:
        cause = "several columns hold times" if likely else "no column holds dates and times"
        raise table.source.error(
            f"{cause}. Name one with --column time=HEADER: {listed_columns(likely or table.columns)}."
        )
    return (timed or likely)[0]


def _clock_column(table: Table, time: Column) -> Column | None:
    if any(CLOCK.search(cell.replace(" 00:00", "")) for cell in _cells(table, time)):
        return None
    others = [column for column in table.columns if column.number != time.number]
    named = (column for column in others if column.key in CLOCK_NAMES)
    timed = (column for column in others if any(map(CLOCK.fullmatch, _cells(table, column))))
    return next(named, None) or next(timed, None)


def _offset_column(table: Table) -> Column | None:
    return next((column for column in table.columns if column.key == "utc_offset"), None)


def _only_value_column(table: Table, taken: set[int]) -> Column:
    others = [c for c in table.columns if c.number not in taken and c.key not in COUNTERS and c.header != "#"]
    named = [column for column in others if column.key in ("raw", "value")]
    likely = named[:1] or [c for c in others if c.header or any(map(is_value, _cells(table, c)))]
    if len(likely) != 1:
        raise table.source.error(
            f"say with --column which column to import: {listed_columns(likely or table.columns)}."
        )
    return likely[0]


def clock_zone(table: Table, columns: dict[str, Column], usual: tzinfo, year: int) -> tzinfo:
    """The zone of times that give none: the header's, else that of --timezone, else `usual`."""
    source = table.source
    zone = source.options.zone(usual)
    times = [columns[name] for name in ("time", "clock") if name in columns]
    stated = UTC_IN_HEADER.search(" ".join(f"{column.header} {column.unit}" for column in times))
    if stated and (offset := fixed_offset(stated[0])):
        if source.options.timezone:
            source.warn(f"The header says that times are in {stated[0]}, so --timezone was not used.")
        return offset
    letters = times[-1].unit
    if not ZONE_LETTERS.fullmatch(letters):
        return zone
    # Letters such as CST mean several zones, so only those of the expected zone are trusted.
    seasons = [datetime(year, month, 15, tzinfo=zone) for month in (1, 7)]
    offsets = {moment.tzname(): moment.utcoffset() for moment in seasons}
    if (fixed := offsets.get(letters)) is not None:
        return timezone(fixed)
    if source.options.timezone or set(letters.split("/")) == set(offsets):
        return zone
    raise source.error(f"times are in {letters}, which is not the time of {zone}. Give it with --timezone.")
