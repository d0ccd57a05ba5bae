"""Writes rows of plain values as CSV or xlsx. No text becomes a formula."""

import csv
import io
import math
import re
from collections.abc import Iterable, Iterator, Sequence
from datetime import UTC, date, datetime, time
from itertools import chain
from typing import IO, Any

import numpy as np

from fieldops.batching import batched
from fieldops.tables.limits import MAX_SHEET_ROWS

Rows = Iterable[Sequence[Any]]

FORMULA_START = re.compile(r"[\t\r]|\s*[-=+@＝＋－＠]")
# Where the list separator is a semicolon, a spreadsheet starts a new cell after one, and after a line break.
FORMULA_WITHIN = re.compile(r'([;\t\r\n])(?=[ "]*(?:[=@]|[-+][^\d\s]))')
NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
ROWS_PER_PIECE = 1_000


def _plain(value: Any) -> Any:
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float) and not math.isfinite(value):
        return None
    if isinstance(value, datetime):
        # A sheet's dates have no zone, so a time stays text there too.
        return (value.astimezone(UTC) if value.tzinfo else value).isoformat()
    if value is None or isinstance(value, int | float | date | time):
        return value
    return NOT_IN_XML.sub(" ", str(value))


def cell_text(value: Any) -> str:
    value = _plain(value)
    if value is None:
        return ""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        text = f"{value:z.6f}"
        return text[:-4] + text[-4:].rstrip("0")
    if isinstance(value, str):
        return "'" * bool(FORMULA_START.match(value)) + FORMULA_WITHIN.sub(r"\1'", value)
    return str(value)


def csv_pieces(header: Sequence[Any], rows: Rows) -> Iterator[str]:
    for block in batched(chain([header], rows), ROWS_PER_PIECE):
        piece = io.StringIO()
        csv.writer(piece, lineterminator="\n").writerows(map(cell_text, row) for row in block)
        yield piece.getvalue()


def write_xlsx(file: IO[bytes], header: Sequence[Any], rows: Rows) -> None:
    """Rows that one sheet cannot hold go on to the next."""
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.utils import get_column_letter

    book = Workbook(write_only=True)

    def cell(sheet: Any, value: Any) -> Any:
        value = _plain(value)
        if not isinstance(value, str):
            return value
        text = WriteOnlyCell(sheet, value)
        text.data_type = "s"
        return text

    def new_sheet() -> Any:
        sheet = book.create_sheet()
        sheet.freeze_panes = "A2"
        for number, name in enumerate(header, 1):
            width = 26 if name == "time" else max(12, len(str(name)) + 2)
            sheet.column_dimensions[get_column_letter(number)].width = width
        sheet.append([cell(sheet, name) for name in header])
        return sheet

    sheet = new_sheet()
    for count, row in enumerate(rows):
        if count and count % (MAX_SHEET_ROWS - 1) == 0:
            sheet = new_sheet()
        sheet.append([cell(sheet, value) for value in row])
    book.save(file)
