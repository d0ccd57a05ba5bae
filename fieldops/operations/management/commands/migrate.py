from contextlib import nullcontext
from typing import Any

from django.core.management.commands import migrate

from fieldops.operations import schema


class Command(migrate.Command):
    help = "Create or upgrade the database. SQLite is backed up first."

    def handle(self, *args: Any, **options: Any) -> None:
        only_looking = options["plan"] or options["check_unapplied"]
        with nullcontext() if only_looking else schema.changing():
            super().handle(*args, **options)
