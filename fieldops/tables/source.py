"""A user's file, and what the user has said about how to read it."""

import io
import re
import sys
import tempfile
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from datetime import UTC, timedelta, timezone, tzinfo
from pathlib import Path
from typing import IO
from zoneinfo import ZoneInfo, available_timezones

from fieldops.errors import InputError
from fieldops.tables.limits import MAX_FILE_BYTES, MEGABYTE

DATE_ORDERS = ("dmy", "mdy", "ymd")
DECIMAL_MARKS = ("point", "comma")
UTC_OFFSET = re.compile(r"(?:UTC|GMT)?\s*([-+])\s*(0?\d|1[0-4])(?::?([0-5]\d))?", re.I | re.A)

# Called with the stage ("Reading", "Saving") and the share of it that is done.
Progress = Callable[[str, float], None]


@dataclass(frozen=True)
class ReadOptions:
    """Settles what a file leaves open. Empty means that the file must decide."""

    date_order: str = ""
    decimal: str = ""
    encoding: str = ""
    sheet: str = ""
    timezone: str = ""
    columns: tuple[str, ...] = ()  # each NAME=HEADER[:UNIT]
    given: Mapping[str, str] = field(default_factory=dict)  # what holds for every row, such as the plot

    def zone(self, default: tzinfo) -> tzinfo:
        return find_zone(self.timezone) if self.timezone else default


@dataclass
class Source:
    name: str
    file: IO[bytes]
    options: ReadOptions = field(default_factory=ReadOptions)
    progress: Progress = lambda stage, share: None
    warnings: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.size = self.file.seek(0, io.SEEK_END)
        if self.size > MAX_FILE_BYTES:
            raise self.error(f"the file is over the limit of {MAX_FILE_BYTES // MEGABYTE} MB. Split it.")

    @classmethod
    def of(cls, content: bytes | str, name: str = "file", options: ReadOptions | None = None) -> "Source":
        data = content.encode() if isinstance(content, str) else content
        return cls(name, io.BytesIO(data), options or ReadOptions())

    def read(self, size: int = -1) -> bytes:
        """The first `size` bytes."""
        self.file.seek(0)
        return self.file.read(size)

    def warn(self, warning: str) -> None:
        if warning not in self.warnings:
            self.warnings.append(warning)

    def error(self, cause: str, problems: list[str] | None = None) -> InputError:
        return InputError(f"{self.name}: {cause}", problems or ())


@contextmanager
def open_source(path: str | Path, options: ReadOptions | None = None) -> Iterator[Source]:
    """Open a file by its path; "-" is standard input."""
    with ExitStack() as stack:
        try:
            file: IO[bytes] = sys.stdin.buffer if path == "-" else stack.enter_context(Path(path).open("rb"))
        except OSError as error:
            raise InputError(f"{path}: {error.strerror}.") from None
        if not file.seekable():
            copy = stack.enter_context(tempfile.TemporaryFile())
            while copy.tell() <= MAX_FILE_BYTES and (block := file.read(MEGABYTE)):
                copy.write(block)
            file = copy
        yield Source("standard input" if path == "-" else Path(path).name, file, options or ReadOptions())


def fixed_offset(text: str) -> timezone | None:
    """The zone that "Z", "UTC", "+0530" or "GMT-7" stands for."""
    if text.strip().upper() in ("Z", "UTC", "GMT"):
        return UTC
    match = UTC_OFFSET.fullmatch(text.strip().replace("−", "-"))
    if match is None:
        return None
    offset = timedelta(hours=int(match[2]), minutes=int(match[3] or 0))
    return timezone(-offset if match[1] == "-" else offset)


def find_zone(text: str) -> tzinfo:
    if zone := fixed_offset(text):
        return zone
    name = {name.lower(): name for name in available_timezones()}.get(text.strip().lower())
    if name is None:
        raise InputError(f'"{text}" is not a time zone. Give --timezone as in Europe/Madrid or UTC-08:00.')
    return ZoneInfo(name)
