"""What a sheet says once above its cans: "Plot: north", "Date | 2026-06-15", "Catch time (s) | 120"."""

import re
from collections.abc import Iterator
from itertools import zip_longest

from fieldops.agronomy.units import find_unit
from fieldops.audits.files.fields import FIELDS
from fieldops.tables.cells import CLOCK, NUMBER
from fieldops.tables.header import named_column
from fieldops.tables.mapping import Field, recognise

LABELS = {
    **{name: FIELDS[name] for name in ("plot", "date", "minutes", "volume_ml", "flow_lph")},
    "unit": Field("", names="units unidad unidades"),
}


def facts_in(cells: list[str]) -> dict[str, str]:
    """Any of "plot", "date", "minutes" (with its unit) and "unit" that a row states."""
    facts = {}
    for label, value in _labelled(cells):
        found = recognise(named_column(1, label), LABELS)
        if found is None:
            continue
        name, column = found
        if name in ("volume_ml", "flow_lph", "unit"):
            if unit := next(filter(catch_field, [column.unit, value]), ""):
                facts["unit"] = unit
        elif name != "minutes":
            facts[name] = value
        elif not CLOCK.fullmatch(value):  # "Time: 10:30" is when the audit was made
            facts[name] = with_unit(value, column.unit)
    return facts


def _labelled(cells: list[str]) -> Iterator[tuple[str, str]]:
    filled = [cell for cell in cells if cell][:20]
    for cell, following in zip_longest(filled, filled[1:], fillvalue=""):
        label, *value = re.split(r"\s*[:=]\s*", cell, maxsplit=1)
        yield label, "".join(value) or following


def with_unit(cell: str, unit: str) -> str:
    return f"{cell} {unit}".rstrip() if NUMBER.fullmatch(cell) else cell


def catch_field(unit: str) -> str:
    """The field that values in `unit` belong to, or "" if it is no unit of volume or flow."""
    return next((name for name in ("volume_ml", "flow_lph") if find_unit(unit, FIELDS[name].quantity)), "")
