from typing import Any

from django.core.management.commands import migrate

from fieldops.operations import schema


class Command(migrate.Command):
    help = "Create or upgrade the database. SQLite is backed up first."

    def handle(self, *args: Any, **options: Any) -> None:
        if options["plan"] or options["check_unapplied"]:
            return super().handle(*args, **options)
        with schema.changing():
            return super().handle(*args, **options)
