"""Turns grids of laterals by positions, as they are written in the field, into a row for each can."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from fractions import Fraction

from fieldops.audits.files.facts import catch_field, facts_in, with_unit
from fieldops.audits.files.fields import FIELDS, emitter_place, end_pressure, lateral_number
from fieldops.tables.body import SUMMARY, is_summary
from fieldops.tables.cells import Row, is_missing, is_value, name_key, quoted
from fieldops.tables.faults import Faults
from fieldops.tables.header import BRACKETED_UNIT, Column, is_rule, named_column
from fieldops.tables.mapping import recognise

# A can's cells by field, and the row of the file that it stands in.
CanCells = tuple[int, dict[str, str]]


@dataclass
class Grid:
    """A header row. Laterals run `down` and emitters `across`, or the other way about."""

    down: str
    across: str
    width: int
    places: dict[int, str] = field(default_factory=dict)  # by index of the cell
    named: dict[str, Column] = field(default_factory=dict)
    end_pressures: dict[Fraction, Column] = field(default_factory=dict)  # 0 at the head, 1 at the tail
    unit: str = ""
    unused: list[str] = field(default_factory=list)


def grid_header(cells: list[str]) -> Grid | None:
    if len(cells) < 3:
        return None
    grid = Grid("lateral", "emitter", len(cells))
    for index, cell in enumerate(cells):
        _take_header_cell(grid, index, cell)
    if len(grid.places) < 2 or {"lateral", "emitter"} <= grid.named.keys():
        return None
    if "emitter" in grid.named or all(emitter_place(place) is None for place in grid.places.values()):
        grid.down, grid.across = "emitter", "lateral"
    if grid.down not in grid.named:
        # With no word in its corner, only numbers that rise along the row tell a header from a row of cans.
        if 0 in grid.places or is_value(cells[0]) or SUMMARY.fullmatch(cells[0]) or not _rises(grid):
            return None
        grid.named[grid.down] = named_column(1, cells[0])
    return grid


def _take_header_cell(grid: Grid, index: int, cell: str) -> None:
    bracketed = BRACKETED_UNIT.fullmatch(cell)
    name, unit = bracketed.groups() if bracketed and catch_field(bracketed[2]) else (cell, "")
    grid.unit = grid.unit or unit
    if emitter_place(name) is not None or lateral_number(name) is not None:
        grid.places[index] = name
        return
    if at_end := end_pressure(named_column(index + 1, cell)):
        grid.end_pressures.setdefault(*at_end)
        return
    # The corner may name both ways: "Lateral \ Emitter".
    corner = name.replace("\\", "/").split("/")[0] if "lateral" in name_key(name) else name
    found = recognise(named_column(index + 1, corner), FIELDS)
    if found and found[0] in ("volume_ml", "flow_lph"):
        grid.unit = grid.unit or found[1].unit
    elif found:
        grid.named.setdefault(*found)
    elif cell and index and not SUMMARY.fullmatch(cell):
        grid.unused.append(cell)


def _rises(grid: Grid) -> bool:
    numbers = [int(place) for place in grid.places.values() if place.isdecimal()]
    return numbers == sorted(set(numbers))


def grid_cans(rows: Iterable[Row], given: dict[str, str], faults: Faults) -> Iterator[CanCells]:
    """A sheet may hold several grids. What stands above one holds for those below, until it is restated."""
    facts: dict[str, str] = {}
    grid = None
    for number, raw_cells in rows:
        cells = [cell.strip() for cell in raw_cells]
        if is_rule(cells) or is_summary([cell for cell in cells if cell]):
            continue
        if grid and _is_row_of(grid, cells):
            if any(cells[grid.width :]):
                faults.add(number, f"it has {len(cells)} cells and the header has {grid.width}.")
            stated = {"unit": "", **given, **facts, **({"unit": grid.unit} if grid.unit else {})}
            yield from ((number, can) for can in _cans(grid, cells + [""] * grid.width, stated))
        elif (header := grid_header(cells)) and (grid is None or _may_follow(header, cells)):
            grid = header
            if grid.unused:
                faults.source.warn(f"Columns not used: {', '.join(map(quoted, grid.unused[:10]))}.")
        elif stated := facts_in(cells):
            facts.update(stated)
        elif grid and sum(map(is_value, cells)) > 1:
            faults.add(number, f"it holds numbers, but no {grid.down}")


def _is_row_of(grid: Grid, cells: list[str]) -> bool:
    index = grid.named[grid.down].number - 1
    read = lateral_number if grid.down == "lateral" else emitter_place
    return index < len(cells) and read(cells[index]) is not None


def _may_follow(header: Grid, cells: list[str]) -> bool:
    """Below a grid, a row of rising numbers with no label is more likely cans that lack their lateral."""
    labelled = recognise(header.named[header.down], FIELDS) is not None
    return labelled or not all(place.isdecimal() for place in header.places.values()) or "1" in cells[:2]


def _cans(grid: Grid, cells: list[str], stated: dict[str, str]) -> list[dict[str, str]]:
    own = {name: with_unit(cells[column.number - 1], column.unit) for name, column in grid.named.items()}
    shared = {**stated, **own}
    cans = []
    for index, place in grid.places.items():
        cell = "" if is_missing(cells[index]) else cells[index]
        name = catch_field(stated["unit"] or cell.lstrip("0123456789.,' ")) or "volume_ml"
        cans.append({**shared, grid.across: place, name: with_unit(cell, stated["unit"])})
    for end, column in grid.end_pressures.items():
        cans[-1 if end else 0]["pressure_kpa"] = with_unit(cells[column.number - 1], column.unit)
    return cans
