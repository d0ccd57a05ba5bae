from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser

from fieldops.farms.commands import UserCommand
from fieldops.operations.backups import back_up


class Command(UserCommand):
    help = "Write all the data to one file. It is safe while the site runs, and prints the file's path."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "destination",
            nargs="?",
            type=Path,
            help="a new file, or a folder; default backups/ in the data folder",
        )

    def handle(self, *args: Any, destination: Path | None, **options: Any) -> None:
        self.stdout.write(str(back_up(destination)))
