"""Finds the unit of a logger's column, wherever its maker writes it."""

from fieldops.tables.cells import is_unit, quoted
from fieldops.tables.header import Column
from fieldops.tables.numbers import parse_number
from fieldops.tables.table import Table

# Within a name, shorter units mean other things: "soil_30_cm" is a depth and "T_Min" a minimum.
UNIT_WORDS = frozenset(
    ["kpa", "cbar", "cb", "hpa", "mbar", "bar", "psi", "mpa", "lph", "lpm", "gph", "gpm", "degc", "degf",
     "mv"]
)  # fmt: skip


def logger_unit(table: Table, column: Column, cells: list[str], *, leads_name: bool) -> str:
    """`cells` are the column's first. With `leads_name`, the header is like "kPa Matric Potential"."""
    written = table.columns[column.number - 1].unit
    if column.unit != written and not is_unit(column.unit):
        raise table.source.error(f"{quoted(column.unit)}, given with --column, is not a known unit.")
    words = column.key.split("_")
    typed = {parse_number(cell, "")[1] for cell in cells} - {""}
    places = [
        column.unit.lstrip("*"),  # HOBOmobile's degree sign
        column.header.partition(" ")[0] if leads_name else "",
        *(part.strip() for part in column.header.split(",")[1:]),
        *(word for word in reversed(words) if word in UNIT_WORDS),
        words[-1] if words[-1] in ("c", "f") and "temp" in column.key else "",
        *(typed if len(typed) == 1 else ()),
    ]
    return next(filter(is_unit, places), column.unit)
