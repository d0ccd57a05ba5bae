"""The one way into a user's table: `read_table`, choose columns, `load`."""

from collections.abc import Iterable, Iterator
from itertools import islice
from typing import Protocol

from fieldops.tables.body import LastRow, data_rows, fitted_rows, usual_width
from fieldops.tables.cells import Row, is_date, is_value, name_key, quoted
from fieldops.tables.delimited import TextRows
from fieldops.tables.faults import Faults
from fieldops.tables.header import Column, Knows, find_header, header_columns, is_rule, named_column
from fieldops.tables.limits import HEAD_LINES, MAX_COLUMNS
from fieldops.tables.numbers import decimal_marks
from fieldops.tables.records import Records
from fieldops.tables.source import Source
from fieldops.tables.workbook import SheetRows, is_workbook

MAX_COLUMNS_LISTED = 40


class Rows(Protocol):
    """A file format: every row of the file as text, as often as it is iterated."""

    separator: str
    ends_mid_line: bool

    def __iter__(self) -> Iterator[Row]: ...


class ListedRows:
    """Rows that a layout has taken out of something that is no table, such as JSON."""

    separator = ""
    ends_mid_line = False

    def __init__(self, rows: list[list[str]]) -> None:
        self.rows = rows

    def __iter__(self) -> Iterator[Row]:
        return enumerate(([cell.replace("\0", " ") for cell in cells] for cells in self.rows), 1)


def read_rows(source: Source) -> Rows:
    return SheetRows(source) if is_workbook(source) else TextRows(source)


def read_table(source: Source, knows: Knows = lambda column: False) -> "Table":
    """`knows` says whether a column's name is one that the caller expects, which helps to find the header."""
    return Table(source, read_rows(source), knows)


class Table:
    def __init__(self, source: Source, rows: Rows, knows: Knows = lambda column: False) -> None:
        self.source = source
        self._rows = rows
        head = [
            (number, [cell.strip() for cell in cells])
            for number, cells in islice(rows, HEAD_LINES)
            if not is_rule(cells)
        ]
        if not head:
            raise source.error(f"the file is empty, or its first {HEAD_LINES} rows are.")
        if max(len(cells) for _, cells in head) > MAX_COLUMNS:
            raise source.error(f"there are over {MAX_COLUMNS:,} columns.")
        index = find_header(head, knows)
        self.has_header = index is not None
        if index is None:
            index = start = next((i for i, (_, cells) in enumerate(head) if _starts_data(cells)), 0)
            self.columns = [named_column(n, "") for n in range(1, usual_width(head[start:]) + 1)]
        else:
            self.columns, start = header_columns(head, index)
        self.preamble = [cells for _, cells in head[:index]]
        self.first_rows = head[start:]
        self._header_rows = [cells for _, cells in head[:start]]
        self._header_end = head[start - 1][0] if start else 0
        if not rows.separator:
            # A sheet's cells cannot slip sideways, so a remark beside the table is only one more column.
            widest = max((len(cells) for _, cells in self.first_rows), default=0)
            self.columns += [named_column(n + 1, "") for n in range(len(self.columns), widest)]

    def find(self, header_or_number: str) -> Column:
        """The column that a user means by a header, in any case and spacing, or by its number."""
        wanted = header_or_number.strip()
        key = name_key(wanted)
        for matches in (
            lambda column: str(column.number) == wanted,
            lambda column: column.header == wanted,
            lambda column: name_key(column.header) == key,
            lambda column: column.key == key,
            lambda column: key and name_key(" ".join([*column.above, column.header])) == key,
            lambda column: key and f"_{key}_" in f"_{name_key(column.header)}_",
        ):
            found = [column for column in self.columns if matches(column)]
            if len(found) == 1:
                return found[0]
            if found:
                cause = f"several columns are called {quoted(wanted)}. Give --column the number of one"
                raise self.source.error(f"{cause}: {listed_columns(found)}.")
        raise self.source.error(
            f"there is no column {quoted(wanted)}. It has: {listed_columns(self.columns)}."
        )

    def load(self, columns: Iterable[Column], *, lenient: bool = False) -> Records:
        """Read the file's data rows. If `lenient`, a last row that was cut short is left out, not a fault."""
        faults = Faults(self.source)
        marks = decimal_marks(cell for _, cells in self.first_rows for cell in cells[:100])
        if not marks and self._rows.separator == ";":
            marks = {"point", "comma"}
        usual = usual_width(self.first_rows) if self._rows.separator else 0
        rows = self._whole_rows(faults, lenient)
        if not self._rows.separator:
            rows = ((number, cells[: len(self.columns)]) for number, cells in rows)
        records = Records(fitted_rows(rows, len(self.columns), usual, faults), columns, faults, marks)
        self.source.progress("Reading", 1)
        if not len(records):
            faults.check()
            raise self.source.error("there are no rows of data below the header.")
        return records

    def _whole_rows(self, faults: Faults, lenient: bool) -> Iterator[Row]:
        below_header = (row for row in self._rows if row[0] > self._header_end)
        last = LastRow()
        yield from last.all_before(data_rows(below_header, self._header_rows, faults))
        if not last.recent:
            return
        number = last.recent[-1][0]
        if not (self._rows.ends_mid_line and last.looks_cut()):
            yield last.recent[-1]
        elif lenient:
            self.source.warn(f"Row {number} was left out: {last.describe()}.")
        else:
            faults.add(number, f"{last.describe()}. Complete the row, or end it with a line break.")


def _starts_data(cells: list[str]) -> bool:
    return len(cells) > 1 and (is_date(cells[0]) or sum(map(is_value, cells)) > 1)


def listed_columns(columns: list[Column]) -> str:
    names = [
        f"{column.number} {quoted(' '.join(filter(None, [*column.above[:1], column.header])))}"
        for column in columns[:MAX_COLUMNS_LISTED]
    ]
    return ", ".join(names) + (", ..." if len(columns) > MAX_COLUMNS_LISTED else "")
