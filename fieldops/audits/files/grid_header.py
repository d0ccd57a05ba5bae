"""Reads the row that heads a grid of laterals by positions."""

import re
from dataclasses import dataclass, field

from fieldops.audits.files.facts import catch_field, measured_field
from fieldops.audits.files.fields import FIELDS
from fieldops.audits.files.places import emitter_place, lateral_place, share_behind_date
from fieldops.tables.body import SUMMARY
from fieldops.tables.cells import is_value, name_key
from fieldops.tables.header import BRACKETED_UNIT, MAX_NAME_LENGTH, Column, named_column
from fieldops.tables.mapping import recognise

PLACE_READERS = {"lateral": lateral_place, "emitter": emitter_place}
MEASURE_WORD = re.compile(r"(?<![^\W_])(?:(pressure|presi[oó]n)|volumen?|flow|caudal)(?![^\W_])", re.I)
LAST_WORD = re.compile(r"(.+)[ _](\S+)")


@dataclass
class Grid:
    """Laterals run `down` and emitters `across`, or the other way about. Dicts are by index of the cell."""

    down: str
    across: str
    width: int
    places: dict[int, str] = field(default_factory=dict)
    pressures: dict[int, str] = field(default_factory=dict)  # the place of each column of pressures
    units: dict[int, str] = field(default_factory=dict)
    unused: dict[int, str] = field(default_factory=dict)
    named: dict[str, Column] = field(default_factory=dict)
    unit: str = ""

    def has_row(self, cells: list[str]) -> bool:
        index = self.named[self.down].number - 1
        return index < len(cells) and PLACE_READERS[self.down](cells[index]) is not None


def grid_header(cells: list[str]) -> Grid | None:
    if len(cells) < 3:
        return None
    grid = Grid("lateral", "emitter", len(cells))
    for index, cell in enumerate(cells):
        _take_cell(grid, index, cell[:MAX_NAME_LENGTH])
    if len(grid.places) < 2 or {"lateral", "emitter"} <= grid.named.keys():
        return None
    if all(map(share_behind_date, grid.places.values())):
        return None
    if "emitter" in grid.named or all(emitter_place(place) is None for place in grid.places.values()):
        grid.down, grid.across = "emitter", "lateral"
    if grid.down not in grid.named:
        # With no word in its corner, only numbers that rise along the row tell a header from a row of cans.
        if 0 in grid.places or is_value(cells[0]) or SUMMARY.fullmatch(cells[0]) or not _rises(grid):
            return None
        if any(column.number == 1 for column in grid.named.values()):
            return None  # "Plot | 3 | Minutes | 5"
        grid.named[grid.down] = named_column(1, cells[0])
    return grid


def _take_cell(grid: Grid, index: int, cell: str) -> None:
    name, unit = _name_and_unit(cell)
    measure = MEASURE_WORD.search(name)
    place = MEASURE_WORD.sub("", name).strip(" _") if measure else name
    if _is_place(place):
        is_pressure = (measure and measure[1]) or measured_field(unit) == "pressure_kpa"
        (grid.pressures if is_pressure else grid.places)[index] = place
        grid.units[index] = unit
        if catch_field(unit):
            grid.unit = grid.unit or unit
        return
    # The corner may name both ways: "Lateral \ Emitter".
    corner = re.split(r"[/\\]", name)[0] if "lateral" in name_key(name) else cell
    found = recognise(named_column(index + 1, corner), FIELDS)
    if found and found[0] in ("volume_ml", "flow_lph"):
        unit = found[1].unit
    elif found:
        grid.named.setdefault(*found)
    elif cell and index and not SUMMARY.fullmatch(name):
        grid.unused[index] = cell
    if catch_field(unit) and index not in grid.unused:
        grid.unit = grid.unit or unit


def _name_and_unit(cell: str) -> tuple[str, str]:
    # "33 m" is a place, and "200 mL" a can.
    bare = cell[:1].isdigit() and "/" not in cell.partition(" ")[0]
    parts = BRACKETED_UNIT.fullmatch(cell) or (not bare and LAST_WORD.fullmatch(cell))
    return (parts[1], parts[2]) if parts and measured_field(parts[2]) else (cell, "")


def _is_place(cell: str) -> bool:
    return emitter_place(cell) is not None or lateral_place(cell) is not None


def _rises(grid: Grid) -> bool:
    numbers = [int(place) for place in grid.places.values() if place.isdecimal()]
    return numbers == sorted(set(numbers))
