"""Decides which column holds what, from the layout and the user's --column options."""

from collections import defaultdict
from dataclasses import dataclass, replace

from fieldops.tables.cells import is_date, quoted
from fieldops.tables.header import Column
from fieldops.tables.mapping import chosen_columns
from fieldops.tables.table import Table, listed_columns
from scheduling.weather.files.fields import FIELDS, VALUE_FIELDS, WHEN_FIELDS, Meaning
from scheduling.weather.files.vocabulary import is_other_reference
from scheduling.weather.layouts.layout import Layout

STATION_NAMES = ("station", "station_id", "stn", "stn_id", "idestacion", "estacion", "location_id")


@dataclass
class Columns:
    """Each column has its unit, if the header, the layout or the user gave one."""

    when: dict[str, Column]
    values: dict[str, Column]
    wind_height_m: float | None
    station: Column | None


def find_columns(layout: Layout) -> Columns:
    table = layout.table
    chosen = chosen_columns(table, [*FIELDS, "wind_kmh"])
    found = {name: _as_chosen(layout, name, column) for name, column in chosen.items() if column}
    if "wind_kmh" in chosen:
        chosen["wind_ms"] = chosen.pop("wind_kmh")
        if "wind_kmh" in found:
            found["wind_ms"] = found.pop("wind_kmh")
    taken = {column.number for column, _ in found.values()}
    candidates = defaultdict(list)
    for column in table.columns:
        meaning = None if is_other_reference(column) else layout.meaning(column)
        if meaning and meaning.name in FIELDS and meaning.name not in chosen and column.number not in taken:
            candidates[meaning.name].append((replace(column, unit=column.unit or meaning.unit), meaning))
    found |= {name: _best(table, name, rivals) for name, rivals in candidates.items()}
    when = _dating(table, {name: found[name][0] for name in WHEN_FIELDS if name in found})
    values = {name: found[name][0] for name in VALUE_FIELDS if name in found}
    station = next(filter(None, map(layout.column, STATION_NAMES)), None)
    _report_unused(
        layout, {column.number for column in (*when.values(), *values.values(), station) if column}
    )
    return Columns(when, values, found["wind_ms"][1].wind_height_m if "wind_ms" in found else None, station)


def _as_chosen(layout: Layout, name: str, column: Column) -> tuple[Column, Meaning]:
    if name == "eto_mm" and (is_other_reference(column) or column.key == "et_asce"):
        raise layout.table.source.error(
            f"{quoted(column.label)} is alfalfa's reference or Makkink's evaporation, not grass ETo."
        )
    name, implied = ("wind_ms", "km/h") if name == "wind_kmh" else (name, FIELDS[name].unit)
    meaning = layout.meaning(layout.table.columns[column.number - 1])
    if meaning is None or meaning.name != name:
        meaning = Meaning(name)
    return replace(column, unit=column.unit or meaning.unit or implied), meaning


def _best(table: Table, name: str, rivals: list[tuple[Column, Meaning]]) -> tuple[Column, Meaning]:
    best = min(rivals, key=lambda rival: rival[1].rank)
    equals = [column for column, meaning in rivals if meaning.rank == best[1].rank]
    if len(equals) > 1 and {column.key for column in equals} != {"wind_ms", "wind_kmh"}:
        raise table.source.error(
            f"several columns could be {name}: {listed_columns(equals)}. Choose with --column {name}=NUMBER."
        )
    return best


def _dating(table: Table, when: dict[str, Column]) -> dict[str, Column]:
    """Of the columns that name a day or a time, those that are needed."""
    clock = {"time": when["time"]} if "time" in when else {}
    if "date" in when:
        return {"date": when["date"], **clock}
    if "year" in when and "day" in when and "month" not in when:
        when.setdefault("doy", when["day"])
    for names in (("year", "month", "day"), ("year", "doy")):
        if all(name in when for name in names):
            return {name: when[name] for name in names} | clock
    first_row = table.first_rows[0][1] if table.first_rows else []
    dated = [column for column, text in zip(table.columns, first_row, strict=False) if is_date(text)]
    if column := dated[0] if len(dated) == 1 else when.get("day") or when.get("time"):
        return {
            "date": column,
            **{name: each for name, each in clock.items() if each.number != column.number},
        }
    for period in ("week", "month"):
        if period in when and "year" not in when:
            return {period: when[period]}
    raise table.source.error(
        f"no column is recognised as the date. Name it with --column date=HEADER. "
        f"The columns are: {listed_columns(table.columns)}."
    )


def _report_unused(layout: Layout, used: set[int]) -> None:
    unused = [column for column in layout.table.columns if column.number not in used and column.header]
    if others := [column for column in unused if is_other_reference(column)]:
        layout.table.source.warn(f"Not grass ETo, so not used: {listed_columns(others)}.")
    if not layout.network and (rest := [column for column in unused if column not in others]):
        layout.table.source.warn(f"Columns not used (see --column): {listed_columns(rest)}.")
