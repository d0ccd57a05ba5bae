"""Brings either layout of an audit sheet to one table with a row for each can."""

from dataclasses import replace
from itertools import islice, pairwise
from typing import NamedTuple

from fieldops.audits.files.facts import catch_field, facts_in, with_unit
from fieldops.audits.files.fields import FIELDS
from fieldops.audits.files.grid import grid_cans, grid_header
from fieldops.tables.cells import quoted
from fieldops.tables.faults import Faults
from fieldops.tables.header import Column, named_column
from fieldops.tables.limits import HEAD_LINES
from fieldops.tables.mapping import match_columns, require_columns, warn_of_unused
from fieldops.tables.records import Records
from fieldops.tables.table import Table

MAX_CANS_IN_FILE = 500_000


class CanRecords(NamedTuple):
    layout: str
    records: Records
    columns: dict[str, Column]  # of the records, by field
    in_file: dict[str, Column]  # those of them that are columns of the file


def can_records(table: Table) -> CanRecords:
    given = dict(table.source.options.given)
    if "minutes" in given:
        given["minutes"] = with_unit(given["minutes"], "min")
    if "unit" in given and not catch_field(given["unit"]):
        raise table.source.error(f"--unit {quoted(given['unit'])} is not mL, L or L/h.")
    columns = match_columns(table, FIELDS)
    head = ([cell.strip() for cell in cells] for _, cells in islice(table.rows, HEAD_LINES))
    measured = columns.keys() & {"volume_ml", "flow_lph"} and columns.keys() & {"lateral", "emitter"}
    if not measured and not {"lateral", "emitter"} <= columns.keys() and any(map(grid_header, head)):
        cans = _from_grids(table, given)
    else:
        cans = _from_rows(table, columns, given)
    for name in given.keys() & cans.columns.keys():
        if given[name] not in cans.records.texts(cans.columns[name]):
            table.source.warn(f"The file gives its own {name}, so --{name} was not used.")
    return cans


def _from_rows(table: Table, in_file: dict[str, Column], given: dict[str, str]) -> CanRecords:
    above = {name: text for cells in table.preamble for name, text in facts_in(cells).items() if text}
    facts = {**given, **above}
    stated: dict[str, str] = {
        name: facts[name] for name in ("plot", "date", "minutes") if name in facts and name not in in_file
    }
    by_flow = "flow_lph" in in_file and not {"volume_ml", "minutes"} <= {*in_file, *stated}
    if by_flow:
        in_file = {name: column for name, column in in_file.items() if name not in ("volume_ml", "minutes")}
    needed = ["plot", "date", "lateral", "emitter", *(["flow_lph"] if by_flow else ["volume_ml", "minutes"])]
    require_columns(table, in_file, *(name for name in needed if name not in stated))
    warn_of_unused(table, in_file)
    records = table.load(in_file.values(), max_rows=MAX_CANS_IN_FILE)
    columns = dict(in_file)
    for number, (name, text) in enumerate(stated.items(), len(table.columns) + 1):
        columns[name] = named_column(number, name)
        records.set_texts(columns[name], [text] * len(records))
    if "volume_ml" in columns and not columns["volume_ml"].unit:
        columns["volume_ml"] = replace(columns["volume_ml"], unit=facts.get("unit", ""))
    for name in ("plot", "date", "lateral"):
        _fill_down(records, columns[name])
    return CanRecords("A row per can", records, columns, in_file)


def _from_grids(table: Table, given: dict[str, str]) -> CanRecords:
    faults = Faults(table.source)
    cans = list(islice(grid_cans(table.rows, given, faults), MAX_CANS_IN_FILE + 1))
    if not 0 < len(cans) <= MAX_CANS_IN_FILE:
        faults.check()
        raise table.source.error(f"the grid must have from 1 to {MAX_CANS_IN_FILE:,} cans.")
    names = [name for name in FIELDS if any(name in can for _, can in cans)]
    for name in ("plot", "date", *(["minutes"] if "volume_ml" in names else [])):
        if name not in names:
            raise table.source.error(
                f'the grid does not give its {name}. Write "{name}:" and its value above, or give --{name}.'
            )
    columns = {name: named_column(number, name) for number, name in enumerate(names, 1)}
    rows = ((row, [can.get(name, "") for name in names]) for row, can in cans)
    records = Records(rows, columns.values(), faults, table.decimal_marks())
    for name in ("plot", "date"):
        _fill_down(records, columns[name])
    return CanRecords("Grid of laterals by positions", records, columns, {})


def _fill_down(records: Records, column: Column) -> None:
    """Fill the blanks of a column whose values are each written once, as in merged cells.

    Where a value is ever repeated in the next row, a blank is an omission, and stays a fault.
    """
    cells = list(records.texts(column))
    by_row = dict(zip(records.rows.tolist(), cells, strict=True)).values()
    if all(cells) or any(above and above == below for above, below in pairwise(by_row)):
        return
    for index in range(1, len(cells)):
        cells[index] = cells[index] or cells[index - 1]
    records.set_texts(column, cells)
    records.source.warn(f"Blank cells under {quoted(column.label)} were given the value above them.")
