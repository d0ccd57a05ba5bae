"""Reads the sheets of an xlsx workbook as rows of text."""

import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, datetime, time, timedelta
from itertools import islice
from typing import Any

from fieldops.errors import InputError
from fieldops.tables import limits
from fieldops.tables.cells import Row, name_key, quoted
from fieldops.tables.source import Source

THREE_DECIMALS = re.compile(r"-?\d+\.\d{3}")
# Loggers' programs, and people, keep these beside the data.
SIDE_SHEET = re.compile(r"metadata|details|events|notes|notas|read_?me|instructions|raw_data_config_?\d+")


def is_workbook(source: Source) -> bool:
    return source.read(4) == b"PK\x03\x04"


class SheetRows:
    separator = ""
    ends_mid_line = False

    def __init__(self, source: Source, sheet: Any) -> None:
        self.source = source
        self.sheet = sheet
        self.title: str = sheet.title
        self.stated_rows = sheet.max_row
        # Some programs state a size that leaves rows out.
        sheet.reset_dimensions()

    def __iter__(self) -> Iterator[Row]:
        with _refusing_damage(self.source):
            for number, cells in enumerate(self.sheet.iter_rows(), 1):
                if number > limits.MAX_SHEET_ROWS:
                    raise self.source.error(f"the sheet has over {limits.MAX_SHEET_ROWS:,} rows.")
                if number % 2_000 == 0 and self.stated_rows:
                    self.source.progress("Reading", min(1, number / self.stated_rows))
                texts = [_text(cell) for cell in cells]
                while texts and not texts[-1]:
                    texts.pop()
                yield number, texts

    def holds_table(self) -> bool:
        return sum(sum(map(bool, cells)) > 1 for _, cells in islice(self, limits.HEAD_LINES)) > 1


def data_sheets(source: Source) -> list[SheetRows]:
    """The sheet that the user chose, or else each that may hold the data."""
    import openpyxl

    with _refusing_damage(source):
        _check_expansion(source)
        book = openpyxl.load_workbook(source.file, read_only=True, data_only=True, keep_links=False)
        sheets = [SheetRows(source, sheet) for sheet in book.worksheets]
        first = sheets[0]
    if wanted := source.options.sheet:
        found = [sheet for sheet in sheets if name_key(sheet.title) == name_key(wanted)]
        found = found or [sheet for number, sheet in enumerate(sheets, 1) if str(number) == wanted]
        if not found:
            raise _choice_needed(source, f"there is no sheet {quoted(wanted)}", sheets)
        return found
    tables = [sheet for sheet in sheets if sheet.sheet.sheet_state == "visible" and sheet.holds_table()]
    main = [sheet for sheet in tables if not SIDE_SHEET.fullmatch(name_key(sheet.title))] or tables
    if passed_over := [sheet for sheet in tables if sheet not in main]:
        source.warn(f"Sheets not read: {listed_sheets(passed_over)}. See --sheet.")
    return main or [first]


def only_sheet(source: Source, sheets: list[SheetRows]) -> SheetRows:
    if len(sheets) > 1:
        raise _choice_needed(source, "several sheets hold a table", sheets)
    return sheets[0]


def listed_sheets(sheets: list[SheetRows]) -> str:
    return ", ".join(quoted(sheet.title) for sheet in sheets[:20])


def _choice_needed(source: Source, cause: str, sheets: list[SheetRows]) -> InputError:
    return source.error(f"{cause}. Choose one with --sheet: {listed_sheets(sheets)}.")


@contextmanager
def _refusing_damage(source: Source) -> Iterator[None]:
    # openpyxl warns of each feature that it drops, such as a validation rule; none holds data.
    warnings.filterwarnings("ignore", module="openpyxl")
    try:
        yield
    except InputError:
        raise
    except Exception as error:  # openpyxl lets zip, XML, key, type and value errors out alike
        raise source.error(
            "this is not an xlsx workbook, or it is damaged. Save its table as CSV or xlsx."
        ) from error


def _check_expansion(source: Source) -> None:
    with zipfile.ZipFile(source.file) as archive:
        parts = archive.infolist()
    if sum(part.filename.startswith("xl/worksheets/sheet") for part in parts) > limits.MAX_SHEETS:
        raise source.error(f"the workbook has over {limits.MAX_SHEETS} sheets. Save its table as CSV.")
    held = sum(part.file_size for part in parts if not re.match("xl/(worksheets|media)/", part.filename))
    allowed = max(source.size * limits.MAX_WORKBOOK_EXPANSION, 10 * limits.MEGABYTE)
    unpacked = sum(part.file_size for part in parts)
    if unpacked > min(allowed, limits.MAX_WORKBOOK_BYTES) or held > limits.MAX_WORKBOOK_PART_BYTES:
        raise source.error(
            f"the workbook unpacks to {unpacked // limits.MEGABYTE} MB, which is over the limit. "
            "Save its table as CSV."
        )


def _text(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, datetime):
        return (value + timedelta(milliseconds=500)).isoformat(" ", "seconds").removesuffix(" 00:00:00")
    if isinstance(value, time) and not value.second and "s" not in (cell.number_format or "").lower():
        # It stays as open as it was typed: 6:00 may mean six minutes.
        return value.isoformat("minutes")
    if isinstance(value, date | time):
        return value.isoformat()
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    if isinstance(value, bool | str):
        return str(value)
    if re.search(r"[0#] ?%", cell.number_format or ""):
        return f"{value * 100:.15g}E0%"
    text = f"{value:.15g}"
    # A fourth decimal keeps a true number from looking like one with a thousands mark.
    return f"{text}0" if THREE_DECIMALS.fullmatch(text) else text
