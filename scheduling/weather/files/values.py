"""Reads the columns of values into the units that are stored."""

from dataclasses import dataclass, replace

import numpy as np

from fieldops.agronomy.arrays import Floats
from fieldops.agronomy.units import FACTORS, convert
from fieldops.tables.cells import quoted
from fieldops.tables.header import Column
from fieldops.tables.records import Records
from scheduling.weather.files.fields import VALUE_FIELDS, Unit, weather_unit
from scheduling.weather.layouts.layout import Layout
from scheduling.weather.quantities import QUANTITIES

US_UNITS = ("F", "in", "mph", "langley")
# Humidity this low on every row can only be a fraction.
HIGHEST_FRACTION = 1.1
# ETo this low on every day may as well be in inches.
HIGHEST_INCHES = 0.6


@dataclass(frozen=True)
class Values:
    numbers: Floats
    column: Column
    daily_rate: bool = False


def read_values(layout: Layout, columns: dict[str, Column], records: Records) -> dict[str, Values]:
    """Columns that hold no number at all are left out."""
    stated = (
        weather_unit(each.unit, VALUE_FIELDS[name].quantity or "depth") for name, each in columns.items()
    )
    us_units = any(unit and unit.name in US_UNITS for unit in stated)
    read = {name: _read(layout, name, column, records, us_units) for name, column in columns.items()}
    return {name: values for name, values in read.items() if not np.isnan(values.numbers).all()}


def _read(layout: Layout, name: str, column: Column, records: Records, us_units: bool) -> Values:
    field = VALUE_FIELDS[name]
    unit = weather_unit(column.unit, field.quantity) if field.quantity else None
    as_written = replace(column, unit=unit.name if unit else "")
    numbers = records.numbers(as_written, lenient=layout.network, missing=layout.missing_codes)
    flags = layout.flag_column(name, column)
    numbers = layout.cleaned(name, numbers, list(records.texts(flags)) if flags else [], records)
    known = numbers[~np.isnan(numbers)]
    if not field.quantity or not known.size:
        return Values(numbers, column)
    if field.quantity == "percent" and known.max() <= HIGHEST_FRACTION:
        unit = Unit("ratio")
    unit = unit or _unstated_unit(name, column, known, records, us_units)
    stored = convert(numbers * unit.scale, unit.name, field.quantity)
    if field.quantity == "duration":
        stored = stored / convert(1, field.unit, "duration")
    # Rounded, so that 0.1 times 23 is stored as 2.3.
    return Values(stored.round(6), replace(column, unit=column.unit or unit.name), unit.daily_rate)


def _unstated_unit(name: str, column: Column, known: Floats, records: Records, us_units: bool) -> Unit:
    """The metric unit where nothing speaks against it. Wind and radiation have too many to choose from."""
    field = VALUE_FIELDS[name]
    typed = next(
        (
            weather_unit(text.lstrip("-+0123456789., "), field.quantity)
            for text in records.texts(column)
            if text
        ),
        None,
    )
    if typed and not column.unit:
        return typed
    if field.quantity == "speed" and (run := weather_unit(f"{column.unit}/day", "speed")):
        return run
    doubtful = {
        "depth": us_units or (name != "rain_mm" and 0 < known.max() <= HIGHEST_INCHES),
        "temperature": us_units or np.median(known) > QUANTITIES["tmin_c"].high,
        "percent": False,
        "duration": False,
    }.get(field.quantity, True)
    if column.unit or doubtful:
        fault = (
            f"is in {quoted(column.unit)}, which is no unit of {field.quantity}"
            if column.unit
            else "has no unit"
        )
        raise records.source.error(
            f"{quoted(column.label)} {fault}. Give one with --column {name}={column.number}:UNIT "
            f"({', '.join(FACTORS[field.quantity])}), or leave it out with --column {name}=."
        )
    if field.quantity in ("depth", "temperature"):
        records.source.warn(f"{quoted(column.label)} has no unit and was read as {field.unit}.")
    return Unit(field.unit)
