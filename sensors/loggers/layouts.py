"""What the files of each make of logger look like. The reader copes with their headers, so little is left."""

import re
from collections.abc import Callable
from dataclasses import dataclass

from fieldops.tables.cells import is_unit
from fieldops.tables.header import Column
from fieldops.tables.table import Table


@dataclass(frozen=True)
class Layout:
    name: str
    recognises: Callable[[Table], bool]
    unit_of: Callable[[Column], str] = lambda column: column.unit


def _is_toa5(table: Table) -> bool:
    return any(cells[0] == "TOA5" for cells in table.preamble)


def _is_zentra(table: Table) -> bool:
    return any(re.fullmatch(r"Port ?\d+", cell) for column in table.columns for cell in column.above)


def _zentra_unit(column: Column) -> str:
    """The unit leads the name: "kPa Matric Potential"."""
    first_word = column.header.partition(" ")[0]
    return first_word if is_unit(first_word) else column.unit


def _is_hobo(table: Table) -> bool:
    return table.columns[0].header == "#" and any(column.key == "date_time" for column in table.columns)


def _is_thingspeak(table: Table) -> bool:
    return [column.key for column in table.columns[:2]] == ["created_at", "entry_id"]


LAYOUTS = [
    Layout("Campbell TOA5", _is_toa5),
    Layout("METER ZENTRA", _is_zentra, _zentra_unit),
    Layout("Onset HOBO", _is_hobo),
    Layout("ThingSpeak", _is_thingspeak),
    Layout("Time and value", lambda table: True),
]


def find_layout(table: Table) -> Layout:
    return next(layout for layout in LAYOUTS if layout.recognises(table))
