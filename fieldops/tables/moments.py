"""Turns a column of dates and times into clock readings, and those into UTC."""

from array import array
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, datetime, timedelta, timezone, tzinfo

import numpy as np
from numpy.typing import NDArray

from fieldops.agronomy.units import SECONDS_PER_DAY
from fieldops.tables.cells import is_missing, quoted
from fieldops.tables.dates import parse_clock, parse_date, possible_readings, split_moment
from fieldops.tables.faults import Faults, listed_rows
from fieldops.tables.source import Source
from fieldops.tables.zones import is_local_name, stated_zone

Times = NDArray[np.datetime64]
RowNumbers = NDArray[np.int64]

ORDER_NAMES = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
LONGEST_STEADY_STEP = np.timedelta64(6, "h")


@dataclass(frozen=True)
class Moments:
    clock: Times  # as the file's clock showed them, to the second; NaT where the row is faulty
    offset_s: NDArray[np.float64]  # from UTC; NaN where the cell gives none

    def __getitem__(self, rows: NDArray[np.bool_]) -> "Moments":
        return Moments(self.clock[rows], self.offset_s[rows])


def read_moments(
    cells: Iterable[tuple[str, str]], rows: RowNumbers, faults: Faults, usual: str, zone: tzinfo
) -> Moments:
    """Each of `cells` is a date, perhaps with its time, and a time from another column or ""."""
    dates: dict[str, int] = {}
    twelve_hours = False
    codes, seconds, offsets = array("q"), array("q"), array("d")
    for row, (cell, clock_cell) in zip(rows, cells, strict=True):
        try:
            day, clock = split_moment(cell)
            clock = clock_cell if clock_cell and not is_missing(clock_cell) else clock
            second, offset = _read_clock(clock, zone) if clock else (0, np.nan)
            twelve_hours = twelve_hours or clock.endswith(("AM", "PM"))
            code = dates.setdefault(day, len(dates))
        except ValueError as error:
            text = quoted(f"{cell} {clock_cell}".strip())
            cause = str(error) if isinstance(error, ForeignZoneError) else f"{text} is not a date or time"
            faults.add(row, "the date is missing" if is_missing(cell) else cause)
            code, second, offset = -1, 0, np.nan
        codes.append(code)
        seconds.append(second)
        offsets.append(offset)

    def clock_times(days: list[date | None]) -> Times:
        midnights = np.array([*days, None], "datetime64[D]")[np.asarray(codes)]
        return midnights + np.asarray(seconds).astype("timedelta64[s]")

    texts = list(dates)
    order = faults.source.options.date_order
    readings = {order: [parse_date(text, order) for text in texts]} if order else possible_readings(texts)
    if len(readings) > 1:
        steady = [order for order, days in readings.items() if _is_steady(clock_times(days))]
        order = _settled_order(faults.source, texts, readings, usual, steady, twelve_hours)
    else:
        [order] = readings
    times = clock_times(readings[order])
    for index in np.flatnonzero(np.isnat(times) & (np.asarray(codes) >= 0)):
        text = texts[codes[index]]
        fits_otherwise = any(parse_date(text, other) for other in ("dmy", "mdy"))
        how = f" when read {ORDER_NAMES[order]} (see --date-order)" if fits_otherwise else ""
        faults.add(rows[index], f"{quoted(text)} is not a date{how}")
    return Moments(times, np.asarray(offsets))


class ForeignZoneError(ValueError):
    pass


def _read_clock(text: str, expected: tzinfo) -> tuple[int, float]:
    """As `parse_clock`, and the time may end in a local name of the zone, such as PDT."""
    try:
        return parse_clock(text)
    except ValueError:
        clock, _, name = text.rpartition(" ")
        if not is_local_name(name):
            raise
    second, _ = parse_clock(clock)
    zone = stated_zone(name, expected)
    if zone is None or (offset := zone.utcoffset(None)) is None:
        raise ForeignZoneError(f"{name} is not a time of {expected}. Give its place with --timezone.")
    return second, offset.total_seconds()


def _is_steady(times: Times) -> bool:
    """Whether a record runs on through each midnight, which it does in only one order of day and month."""
    known = times[~np.isnat(times)]
    changes_day = np.diff(known.astype("datetime64[D]")).astype(bool)
    return bool(changes_day.any() and (abs(np.diff(known)[changes_day]) <= LONGEST_STEADY_STEP).all())


def _settled_order(
    source: Source,
    texts: list[str],
    readings: dict[str, list[date | None]],
    usual: str,
    steady: list[str],
    twelve_hours: bool,
) -> str:
    by_text = zip(texts, zip(*readings.values(), strict=True), strict=True)
    text, days = next((text, days) for text, days in by_text if len(set(days)) > 1)
    if None in days:
        # Some dates fit only one order and as many fit only the other: the misfits are listed as faults.
        return next(iter(readings))
    if len(steady) == 1:
        order, reason = steady[0], "only so does the record run on from day to day"
    elif usual in readings:
        order, reason = usual, "this layout usually has them so"
    elif "." in text and set(readings) == {"dmy", "mdy"} and not twelve_hours:
        # Beside AM and PM, points may be only a local separator in an American date.
        order, reason = "dmy", "dates with points are written so"
    else:
        choices = " or ".join(
            f"{day} (--date-order {order})" for order, day in zip(readings, days, strict=True)
        )
        raise source.error(f"the date {quoted(text)} could be {choices}. Say which.")
    source.warn(f"Dates such as {quoted(text)} were read {ORDER_NAMES[order]}: {reason}. See --date-order.")
    return order


def to_utc(moments: Moments, zone: tzinfo, rows: RowNumbers, faults: Faults) -> Times:
    """Times with no offset of their own are in `zone`, by the rules of their year."""
    offsets = moments.offset_s.copy()
    local = np.flatnonzero(np.isnan(offsets) & ~np.isnat(moments.clock))
    seconds = moments.clock[local].astype(np.int64)
    before, after = _offsets_around(seconds, zone)
    for index in np.flatnonzero(before < after):
        skipped = str(moments.clock[local[index]]).replace("T", " ")
        faults.add(
            rows[local[index]], f"clocks in {zone} skipped {skipped}. {_fixed_clock_hint(before[index])}"
        )
    repeated = np.flatnonzero(before > after)
    newest_first = np.sign(np.diff(seconds)).sum() < 0
    for run in np.split(repeated, np.flatnonzero(np.diff(repeated) > 1) + 1) if repeated.size else []:
        run = run[::-1] if newest_first else run
        steps = np.diff(seconds[run])
        # An hourly record shows the change only as the same time twice.
        turns = np.flatnonzero(steps < 0 if steps.any() else steps == 0)
        if turns.size:
            second_pass = run[turns[0] + 1 :]
            before[second_pass] = after[second_pass]
        else:
            faults.source.warn(
                f"Clocks in {zone} went through the time in {listed_rows(rows[local[run]])} twice, "
                f"and the first was taken. {_fixed_clock_hint(after[run[0]])}"
            )
    offsets[local] = before
    return moments.clock - np.nan_to_num(offsets).astype("timedelta64[s]")


def _fixed_clock_hint(winter_offset_s: int) -> str:
    winter = timezone(timedelta(seconds=int(winter_offset_s)))
    return f"If the clock ignores summer time, give its offset with --timezone, as in {winter}."


def _offsets_around(seconds: NDArray[np.int64], zone: tzinfo) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """Each clock time's offset before and after a change of the clocks; they differ only within one."""
    epoch = datetime(1970, 1, 1, tzinfo=zone)

    def offset(second: int, fold: int) -> int:
        moment = (epoch + timedelta(seconds=int(second))).replace(fold=fold)
        return int((moment.utcoffset() or timedelta()).total_seconds())

    days, day_of = np.unique(seconds // SECONDS_PER_DAY, return_inverse=True)
    at_start = np.array([offset(day * SECONDS_PER_DAY, 0) for day in days], np.int64)
    at_end = np.array([offset((day + 1) * SECONDS_PER_DAY - 1, 1) for day in days], np.int64)
    before, after = at_start[day_of], at_end[day_of]
    for index in np.flatnonzero(before != after):
        before[index], after[index] = offset(seconds[index], 0), offset(seconds[index], 1)
    return before, after
