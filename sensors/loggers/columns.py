"""Finds a logger file's times and the column to import."""

from dataclasses import replace

from fieldops.farms.importing import NoColumnChosenError
from fieldops.tables.cells import CLOCK, is_date, is_value, quoted
from fieldops.tables.header import CLOCK_NAMES, TIME_NAMES, Column
from fieldops.tables.mapping import chosen_columns
from fieldops.tables.table import Table, listed_columns
from sensors.loggers.layouts import ZENTRA, Layout
from sensors.loggers.units import logger_unit

NOT_READINGS = frozenset(
    ["record", "recnbr", "entry_id", "id", "no", "n_o", "line", "index", "row", "latitude", "longitude",
     "elevation", "status"]
)  # fmt: skip
# The columns, beside its date and time of day, that say when a row was read or by what.
QUALIFIERS = {
    "zone": ("utc_offset", "timezone", "time_zone", "tz"),
    "am_pm": ("am_pm", "ampm"),
    "series": ("sensor", "sensor_id", "sensor_name", "entity_id", "device", "device_id", "series"),
}
UNIX_TIME_NAMES = frozenset(["ts", "t", "unix", "unix_time", "unixtime", "epoch", "time_ms"])


def logger_columns(table: Table, layout: Layout) -> dict[str, Column]:
    """The columns "time" and "value", and "clock" and the QUALIFIERS where the file has them."""
    chosen = chosen_columns(table, ["value", "time", "clock", "series"])
    time = chosen.get("time") or _time_column(table)
    found = {"clock": _clock_column(table, time), **_qualifiers(table, chosen.get("value")), **chosen}
    columns = {name: column for name, column in {**found, "time": time}.items() if column}
    taken = {column.number for name, column in columns.items() if name != "value"}
    value = columns.get("value") or _only_value_column(table, taken)
    if value.number in taken:
        raise table.source.error(
            f"{quoted(value.label)} holds the times, not the readings. "
            f"The columns are: {listed_columns(table.columns)}."
        )
    unit = logger_unit(table, value, _cells(table, value), leads_name=layout is ZENTRA)
    return {**columns, "value": replace(value, unit=unit)}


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


def _qualifiers(table: Table, value: Column | None) -> dict[str, Column]:
    others = [column for column in reversed(table.columns) if not value or column.number != value.number]
    found = {name: column for column in others for name, keys in QUALIFIERS.items() if column.key in keys}
    # Above numbers, "Sensor" heads readings.
    if (
        (series := found.get("series"))
        and series.key == "sensor"
        and any(map(is_value, _cells(table, series)))
    ):
        del found["series"]
    return found


def _only_value_column(table: Table, taken: set[int]) -> Column:
    others = [
        c for c in table.columns if c.number not in taken and c.key not in NOT_READINGS and c.header != "#"
    ]
    named = [column for column in others if column.key in ("raw", "value")]
    likely = named[:1] or [c for c in others if c.header or any(map(is_value, _cells(table, c)))]
    if len(likely) != 1:
        choices = listed_columns(likely or table.columns)
        raise NoColumnChosenError(
            f"{table.source.name}: say with --column which column to import: {choices}."
        )
    return likely[0]
