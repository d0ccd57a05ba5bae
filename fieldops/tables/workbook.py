"""Reads one sheet of an xlsx workbook as rows of text."""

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


def is_workbook(source: Source) -> bool:
    return source.read(4) == b"PK\x03\x04"


class SheetRows:
    separator = ""
    ends_mid_line = False

    def __init__(self, source: Source) -> None:
        import openpyxl

        self.source = source
        with self._refusing_damage():
            self._check_expansion()
            book = openpyxl.load_workbook(source.file, read_only=True, data_only=True, keep_links=False)
            self.sheet = self._chosen(book.worksheets)

    def __iter__(self) -> Iterator[Row]:
        with self._refusing_damage():
            for number, cells in enumerate(self.sheet.iter_rows(), 1):
                if number > limits.MAX_SHEET_ROWS:
                    raise self.source.error(f"the sheet has over {limits.MAX_SHEET_ROWS:,} rows.")
                if number % 2_000 == 0 and self.stated_rows:
                    self.source.progress("Reading", min(1, number / self.stated_rows))
                texts = [_text(cell) for cell in cells]
                while texts and not texts[-1]:
                    texts.pop()
                yield number, texts

    @contextmanager
    def _refusing_damage(self) -> Iterator[None]:
        # openpyxl warns of each feature that it drops, such as a validation rule; none holds data.
        warnings.filterwarnings("ignore", module="openpyxl")
        try:
            yield
        except InputError:
            raise
        except Exception as error:  # openpyxl lets zip, XML, key, type and value errors out alike
            raise self.source.error(
                "this is not an xlsx workbook, or it is damaged. Save its table as CSV or xlsx."
            ) from error

    def _check_expansion(self) -> None:
        with zipfile.ZipFile(self.source.file) as archive:
            parts = archive.infolist()
        held = sum(part.file_size for part in parts if not re.match("xl/(worksheets|media)/", part.filename))
        allowed = max(self.source.size * limits.MAX_WORKBOOK_EXPANSION, 10 * limits.MEGABYTE)
        unpacked = sum(part.file_size for part in parts)
        if unpacked > min(allowed, limits.MAX_WORKBOOK_BYTES) or held > limits.MAX_WORKBOOK_PART_BYTES:
            raise self.source.error(
                f"the workbook unpacks to {unpacked // limits.MEGABYTE} MB, which is over the limit. "
                "Save its table as CSV."
            )

    def _chosen(self, sheets: list[Any]) -> Any:
        stated_rows = {sheet.title: sheet.max_row for sheet in sheets}
        for sheet in sheets:
            # Some programs state a size that leaves rows out.
            sheet.reset_dimensions()
        wanted = self.source.options.sheet
        if wanted:
            found = [sheet for sheet in sheets if name_key(sheet.title) == name_key(wanted)]
            found = found or [sheet for number, sheet in enumerate(sheets, 1) if str(number) == wanted]
        else:
            found = [sheet for sheet in sheets if sheet.sheet_state == "visible" and _holds_table(sheet)]
            found = found or sheets[:1]
        if len(found) != 1:
            cause = f"there is no sheet {quoted(wanted)}" if not found else "several sheets hold a table"
            titles = ", ".join(quoted(sheet.title) for sheet in (found or sheets)[:20])
            raise self.source.error(f"{cause}. Choose one with --sheet: {titles}.")
        self.stated_rows = stated_rows[found[0].title]
        return found[0]


def _holds_table(sheet: Any) -> bool:
    rows = islice(sheet.iter_rows(values_only=True), limits.HEAD_LINES)
    return sum(sum(value is not None for value in row) > 1 for row in rows) > 1


def _text(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, datetime):
        return (value + timedelta(milliseconds=500)).isoformat(" ", "seconds").removesuffix(" 00:00:00")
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
