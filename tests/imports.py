"""Runs an import command on a file that a test writes."""

import io
import tempfile
from pathlib import Path
from typing import NamedTuple

from django.core.management import call_command
from openpyxl import Workbook


class Printed(NamedTuple):
    out: str
    err: str


def run_command(*arguments):
    out, err = io.StringIO(), io.StringIO()
    call_command(*arguments, stdout=out, stderr=err)
    return Printed(out.getvalue(), err.getvalue())


def import_file(kind, content, *arguments, farm="home"):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "sheet.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return run_command(f"import_{kind}", str(path), "--farm", farm, *arguments)


def workbook(**sheets):
    """An xlsx file with the given rows on each named sheet."""
    book = Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()
