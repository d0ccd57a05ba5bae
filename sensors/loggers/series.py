"""One column of a logger file as readings in order of time, each instant once."""

from dataclasses import dataclass
from zoneinfo import ZoneInfo

import numpy as np
from numpy.typing import NDArray

from fieldops.tables.cells import name_key, quoted
from fieldops.tables.faults import listed_rows
from fieldops.tables.header import Column
from fieldops.tables.records import Records
from fieldops.tables.source import Source
from fieldops.tables.table import Table
from sensors.loggers.clock import read_times
from sensors.models import Sensor
from sensors.times import from_us

# A clock that is put back repeats a few times. More than this share means two sensors, or no time of day.
MAX_DISAGREEING_SHARE = 0.1
STEPS_IN_A_GAP = 2.5
MAX_SERIES_LISTED = 40


@dataclass(frozen=True)
class Series:
    times_us: NDArray[np.int64]
    raws: NDArray[np.float64]  # NaN where the logger wrote something other than a number

    def __len__(self) -> int:
        return len(self.times_us)


def read_series(table: Table, columns: dict[str, Column], sensor: Sensor) -> Series:
    value = columns["value"]
    records = table.load(columns.values(), lenient=True)
    if "series" in columns:
        records.keep(_rows_of_series(records, columns["series"], sensor))
    elif "series" in table.source.options.given:
        raise table.source.error("no column names each row's sensor. Name it with --column series=HEADER.")
    zone = ZoneInfo(sensor.device_timezone) if sensor.device_timezone else sensor.farm.zone
    times_us = read_times(records, columns, zone).astype("datetime64[us]").astype(np.int64)
    raws = records.numbers(value, lenient=True)
    records.faults.check()
    if np.isnan(raws).all():
        raise table.source.error(f"{quoted(value.label)} holds no numbers. Choose another with --column.")
    # A blank is a row about something else, such as a HOBO's "Stopped"; NAN is a failed measurement.
    filled = np.fromiter(map(bool, records.texts(value)), bool)
    if not filled.all():
        table.source.warn(f"{quoted(value.label)} is blank in {listed_rows(records.rows[~filled])}.")
    if (failed := filled & np.isnan(raws)).any():
        table.source.warn(f"Marked as having no value: {listed_rows(records.rows[failed])}.")
    order = np.lexsort((np.isnan(raws), times_us))
    order = order[filled[order]]
    series = _each_instant_once(Series(times_us[order], raws[order]), records.rows[order], records)
    _report_gaps(series, table.source)
    return series


def _rows_of_series(records: Records, column: Column, sensor: Sensor) -> NDArray[np.bool_]:
    """Where a file holds several sensors one below another, the rows of this one."""
    names = list(dict.fromkeys(records.texts(column)))
    given = records.source.options.given.get("series")
    wanted = {name_key(name) for name in ([given] if given else [sensor.slug, sensor.device]) if name}
    own = {name for name in names if name_key(name) in wanted or not (given or len(names) > 1)}
    if not own:
        raise records.source.error(
            f"say with --series which name under {quoted(column.label)} to import: "
            f"{', '.join(map(quoted, names[:MAX_SERIES_LISTED]))}."
        )
    if len(own) < len(names):
        records.source.warn(f"Only the rows of {quoted(min(own))} under {quoted(column.label)} were read.")
    return np.fromiter((name in own for name in records.texts(column)), bool)


def _each_instant_once(series: Series, rows: NDArray[np.int64], records: Records) -> Series:
    first = np.diff(series.times_us, prepend=series.times_us[0] - 1) > 0
    if first.all():
        return series
    kept = np.flatnonzero(first)[np.cumsum(first) - 1]
    disagree = (series.raws != series.raws[kept]) & ~np.isnan(series.raws)
    if disagree.mean() > MAX_DISAGREEING_SHARE:
        for index in np.flatnonzero(disagree):
            records.faults.add(rows[index], f"row {rows[kept[index]]} has the same time and another value")
        records.faults.check()
    if disagree.any():
        records.source.warn(
            f"Left out, as an earlier row has that time with another value: {listed_rows(rows[disagree])}."
        )
    return Series(series.times_us[first], series.raws[first])


def _report_gaps(series: Series, source: Source) -> None:
    steps = np.diff(series.times_us)
    gaps = int((steps > STEPS_IN_A_GAP * np.median(steps)).sum()) if steps.size else 0
    if gaps:
        start, end = (from_us(int(time)) for time in series.times_us[steps.argmax() :][:2])
        which = "a gap" if gaps == 1 else f"{gaps:,} gaps, the longest"
        source.warn(f"The record has {which} from {start:%Y-%m-%d %H:%M} to {end:%Y-%m-%d %H:%M} UTC.")
