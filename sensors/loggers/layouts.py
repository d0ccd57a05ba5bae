"""What the files of each make of logger look like. The reader copes with their headers, so little is left."""

import re
from collections.abc import Callable
from dataclasses import dataclass

from fieldops.tables.table import Table


@dataclass(frozen=True)
class Layout:
    name: str
    recognises: Callable[[Table], bool]


def _is_toa5(table: Table) -> bool:
    return any(cells[0] == "TOA5" for cells in table.preamble)


def _is_zentra(table: Table) -> bool:
    return any(re.fullmatch(r"Port ?\d+", cell) for column in table.columns for cell in column.above)


def _is_hobo(table: Table) -> bool:
    numbered = table.columns[0].header == "#" and any(c.key.startswith("date") for c in table.columns)
    return numbered or any(re.search("LGR S/N|Date Time - GMT", column.header) for column in table.columns)


def _is_thingspeak(table: Table) -> bool:
    return [column.key for column in table.columns[:2]] == ["created_at", "entry_id"]


ZENTRA = Layout("METER ZENTRA", _is_zentra)
LAYOUTS = [
    Layout("Campbell TOA5", _is_toa5),
    ZENTRA,
    Layout("Onset HOBO", _is_hobo),
    Layout("ThingSpeak", _is_thingspeak),
    Layout("Time and value", lambda table: True),
]


def find_layout(table: Table) -> Layout:
    return next(layout for layout in LAYOUTS if layout.recognises(table))
