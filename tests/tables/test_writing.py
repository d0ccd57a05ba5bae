import csv
import io
from datetime import date, datetime
from zoneinfo import ZoneInfo

import numpy as np
import pytest
from openpyxl import load_workbook

from fieldops.tables import writer
from fieldops.web import downloads

FORMULAS = ["=1+1", "+1+1", "-1+1", "@SUM(A1)", " =1+1", "\t=1+1", "\r=1+1", "a;=1+1", "a\n=1+1", "a\r=1+1"]


def as_csv(*rows):
    return "".join(writer.csv_pieces(["a"], rows))


def as_workbook(*rows):
    file = io.BytesIO()
    writer.write_xlsx(file, ["a"], rows)
    return load_workbook(file)


def test_values_have_the_documented_form():
    noon = datetime(2026, 6, 15, 12, tzinfo=ZoneInfo("Asia/Kolkata"))
    row = [date(2026, 6, 15), noon, 5.0, -0.123456789, np.float64(1e7), -1e-9, 16, None, np.nan, "a,b"]
    assert (
        as_csv(row) == 'a\n2026-06-15,2026-06-15T06:30:00+00:00,5.00,-0.123457,10000000.00,0.00,16,,,"a,b"\n'
    )


@pytest.mark.parametrize("separator", ",;")
@pytest.mark.parametrize("text", FORMULAS)
def test_no_cell_of_a_csv_starts_a_formula_whichever_separator_a_spreadsheet_expects(text, separator):
    rows = csv.reader(io.StringIO(as_csv([text], ["x", text]), newline=""), delimiter=separator)
    assert [cell for row in rows for cell in row if cell.lstrip().startswith(tuple("=+-@"))] == []


def test_text_stays_text_in_a_workbook():
    cells = [
        row[0] for row in as_workbook(["=1+1"], ["#REF!"], ["a\x07"], [-2.5]).active.iter_rows(min_row=2)
    ]
    assert [(cell.value, cell.data_type) for cell in cells] == [
        ("=1+1", "s"), ("#REF!", "s"), ("a ", "s"), (-2.5, "n"),
    ]  # fmt: skip


def test_rows_beyond_a_sheet_go_on_to_the_next(monkeypatch):
    monkeypatch.setattr(writer, "MAX_SHEET_ROWS", 3)
    sheets = as_workbook([1], [2], [3]).worksheets
    assert [[row[0] for row in sheet.values] for sheet in sheets] == [["a", 1, 2], ["a", 3]]


def test_a_download_is_streamed_under_a_safe_name(rf):
    response = downloads.table_download(rf.get("/"), 'Peña "1"\n', ["a"], iter([["é"]]))
    assert response["Content-Disposition"] == 'attachment; filename="pena-1.csv"'
    assert b"".join(response.streaming_content) == "\ufeffa\né\n".encode()


def test_a_table_too_long_for_xlsx_points_to_csv(rf, monkeypatch):
    monkeypatch.setattr(downloads, "MAX_XLSX_ROWS", 1)
    response = downloads.table_download(rf.get("/?format=xlsx"), "a", ["a"], [[1], [2]])
    assert (response.status_code, b"as CSV" in response.content) == (400, True)
