from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser

from fieldops.errors import InputError
from fieldops.farms.commands import UserCommand
from fieldops.farms.farm_file.load import load_farm
from fieldops.farms.farm_file.syntax import parse
from fieldops.tables import decode_text

MAX_MEGABYTES = 20
MAX_WARNINGS_SHOWN = 20


class Command(UserCommand):
    help = "Create or update a farm from a YAML or JSON file. Nothing is deleted."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path)
        parser.add_argument("--encoding", help="the file's encoding, if it is not Unicode, such as cp1252")

    def handle(self, *args: Any, file: Path, encoding: str | None, **options: Any) -> None:
        try:
            farm, changes = load_farm(parse(decode_text(_read(file), encoding)))
        except InputError as error:
            raise InputError(f"{file}: {error.message}", error.problems) from error
        for warning in changes.warnings[:MAX_WARNINGS_SHOWN]:
            self.stderr.write(warning, style_func=str)
        if len(changes.warnings) > MAX_WARNINGS_SHOWN:
            self.stderr.write(f"... and {len(changes.warnings) - MAX_WARNINGS_SHOWN} more", style_func=str)
        self.stdout.write(
            f"Loaded farm {farm.slug}: {changes.summary() or 'its plots were already up to date'}."
        )


def _read(file: Path) -> bytes:
    try:
        with file.open("rb") as stream:
            content = stream.read(MAX_MEGABYTES * 2**20 + 1)
    except OSError as error:
        raise InputError(f"It cannot be read: {error.strerror}.") from error
    if len(content) > MAX_MEGABYTES * 2**20:
        raise InputError(f"A farm file may be at most {MAX_MEGABYTES} MB.")
    return content
