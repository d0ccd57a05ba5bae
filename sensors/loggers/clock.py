"""The instant of each row of a logger file."""

import math
import re
from datetime import tzinfo

from fieldops.tables.cells import is_missing, quoted
from fieldops.tables.header import Column
from fieldops.tables.moments import Moments, Times
from fieldops.tables.records import Records
from fieldops.tables.source import Source
from fieldops.tables.zones import is_local_name, stated_zone

UTC_IN_HEADER = re.compile(r"(?<![a-z])(?:UTC|GMT)(?:\s*[-+−]?\s*\d[\d:]*)?(?![a-z])", re.I)


def read_times(records: Records, columns: dict[str, Column], usual: tzinfo) -> Times:
    """In UTC. The zone is the first given of: the cell, the header, a column, --timezone, `usual`."""
    clock = columns.get("clock")
    if clock:
        _complete_clock(records, clock)
    if half := columns.get("am_pm"):
        timed = clock or columns["time"]
        halves = zip(records.texts(timed), records.texts(half), strict=True)
        records.set_texts(timed, [" ".join(pair) for pair in halves])
    moments = records.moments(columns["time"], clock, zone=usual)
    expected = records.source.options.zone(usual)
    zone = _header_zone(records.source, [columns["time"], *filter(None, [clock])], expected)
    if zone is None:
        zone = _take_row_zones(records, columns["zone"], moments, expected) if "zone" in columns else expected
    moments = moments[records.drop_glitches(columns["time"])]
    return records.in_utc(moments, zone)[records.drop_glitches(columns["time"])]


def _complete_clock(records: Records, clock: Column) -> None:
    cells = list(records.texts(clock))
    for row, cell in zip(records.rows, cells, strict=True):
        if is_missing(cell):
            records.faults.add(row, "the time of day is missing")
    # Beside 115, which is 01:15, a 15 is 00:15.
    if any(cell.isdigit() and len(cell) == 3 for cell in cells):
        records.set_texts(clock, [cell.zfill(4) if cell.isdigit() else cell for cell in cells])


def _header_zone(source: Source, times: list[Column], expected: tzinfo) -> tzinfo | None:
    found = UTC_IN_HEADER.search(" ".join(f"{column.header} {column.unit}" for column in times))
    name = found[0] if found else times[-1].unit
    if zone := stated_zone(name, expected):
        if source.options.timezone and not is_local_name(name):
            source.warn(f"The header says that times are in {name}, so --timezone was not used.")
        return zone
    if source.options.timezone or not (found or is_local_name(name)):
        return None
    raise source.error(f"times are in {name}, which is not known as a time of {expected}. Give --timezone.")


def _take_row_zones(records: Records, column: Column, moments: Moments, expected: tzinfo) -> tzinfo:
    """Note each row's offset in `moments`. Returns the zone of the rows that name a place instead."""
    place = None
    for index, text in enumerate(records.texts(column)):
        if not math.isnan(moments.offset_s[index]):
            continue
        zone = stated_zone(text, expected)
        if zone and (offset := zone.utcoffset(None)) is not None:
            moments.offset_s[index] = offset.total_seconds()
        elif zone and place in (None, zone):
            place = zone
        else:
            records.faults.add(records.rows[index], f"{quoted(text)} is not an offset such as UTC-07:00")
    return place or expected
