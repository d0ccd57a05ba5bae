"""Matches a table's columns to the fields that an import takes."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from typing import Any

from fieldops.agronomy.units import FACTORS, find_unit
from fieldops.errors import InputError
from fieldops.tables.cells import name_key, quoted
from fieldops.tables.header import Column
from fieldops.tables.table import Table, listed_columns

SLASHED_UNITS = {name_key(unit): unit for units in FACTORS.values() for unit in units if "/" in unit}


@dataclass(frozen=True)
class Field:
    label: Any
    quantity: str = ""  # of agronomy.units, if the field has a unit
    unit: str = ""  # that the field's own name implies: "mL" for volume_ml
    names: str = ""  # other keys that headers give it, parted by spaces


def chosen_columns(table: Table, fields: Collection[str]) -> dict[str, Column | None]:
    """What the user's NAME=HEADER[:UNIT] options say. "NAME=" leaves a field out, and gives None."""
    chosen: dict[str, Column | None] = {}
    for option in table.source.options.columns:
        name, equals, wanted = option.partition("=")
        name = name_key(name)
        if not equals or name not in fields:
            raise InputError(
                f"--column {quoted(option)} is not NAME=HEADER[:UNIT] with one of: {', '.join(fields)}."
            )
        chosen[name] = _with_unit(table, wanted) if wanted.strip() else None
    return chosen


def _with_unit(table: Table, wanted: str) -> Column:
    header, colon, unit = wanted.rpartition(":")
    if not colon or any(column.header == wanted.strip() for column in table.columns):
        return table.find(wanted)
    column = table.find(header)
    return replace(column, unit=unit.strip() or column.unit)


def recognise(column: Column, fields: Mapping[str, Field]) -> tuple[str, Column] | None:
    """The field that a header names, and the column with its unit: "Volume (L)", "volume_l", "volume_ml"."""
    words = column.key.split("_")
    for length in range(len(words), 0, -1):
        stem, suffix = "_".join(words[:length]), "_".join(words[length:])
        called = [(name, field) for name, field in fields.items() if stem in (name, *field.names.split())]
        # "Time (min)" is a duration, where "Time" alone is that of the day.
        for name, field in sorted(called, key=lambda pair: not _measures(column.unit, pair[1])):
            if not suffix:
                implied = field.unit if stem == name else _unit_in(stem, field) or _unit_in(words[0], field)
                return name, replace(column, unit=(column.unit or implied) if field.quantity else "")
            if unit := _unit_in(suffix, field):
                return name, replace(column, unit=unit)
    return None


def _measures(unit: str, field: Field) -> bool:
    return bool(field.quantity and find_unit(unit, field.quantity))


def _unit_in(key: str, field: Field) -> str:
    bare = key.removeprefix("in_").removeprefix("en_")
    return (field.quantity and find_unit(SLASHED_UNITS.get(bare, bare), field.quantity)) or ""


def match_columns(table: Table, fields: Mapping[str, Field]) -> dict[str, Column]:
    """Each field's column, as the user chose it or else by its header."""
    chosen = chosen_columns(table, fields)
    matched = {}
    for name, column in chosen.items():
        if column:
            named = recognise(column, {name: fields[name]})
            unit = column.unit or (named[1].unit if named else "") or fields[name].unit
            matched[name] = replace(column, unit=unit)
    taken = {column.number for column in matched.values()}
    for column in table.columns:
        found = None if column.number in taken else recognise(column, fields)
        if found is None or found[0] in chosen:
            continue
        name, column = found
        rival = matched.get(name)
        if rival and not fields[name].quantity and (rival.key == name) != (column.key == name):
            # Beside "Plot", a column called "Zone" is something else.
            matched[name] = rival if rival.key == name else column
            continue
        if rival and bool(rival.unit) == bool(column.unit):
            both = listed_columns([rival, column])
            raise table.source.error(
                f"two columns could be {name}: {both}. Choose with --column {name}=NUMBER."
            )
        # Beside "Minutes", a column called "Time" is something else.
        if rival is None or column.unit:
            matched[name] = column
    return matched


def require_columns(table: Table, matched: Mapping[str, Column], *names: str) -> None:
    if absent := [name for name in names if name not in matched]:
        raise table.source.error(
            f"no column is recognised as {' or '.join(absent)}. Name it with --column {absent[0]}=HEADER. "
            f"The columns are: {listed_columns(table.columns)}."
        )


def warn_of_unused(table: Table, matched: Mapping[str, Column]) -> None:
    used = {column.number for column in matched.values()}
    if unused := [column for column in table.columns if column.header and column.number not in used]:
        table.source.warn(f"Columns not used: {listed_columns(unused)}.")
