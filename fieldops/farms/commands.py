from argparse import ArgumentTypeError
from datetime import date
from typing import Any

from django.core.management.base import BaseCommand, CommandError, CommandParser

from fieldops.errors import InputError
from fieldops.farms.lookup import by_slug
from fieldops.farms.models import Farm


def iso_date(text: str) -> date:
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise ArgumentTypeError(f'"{text}" is not a date: write it as YYYY-MM-DD') from None


class UserCommand(BaseCommand):
    """Reports refused input as a message and a non-zero exit."""

    # The checks import every view, which doubles the start-up time of a command that serves none.
    requires_system_checks: list[str] = []

    def execute(self, *args: Any, **options: Any) -> Any:
        try:
            return super().execute(*args, **options)
        except InputError as error:
            raise CommandError(str(error)) from error


class FarmCommand(UserCommand):
    """Takes --farm. Subclasses write `handle_farm`."""

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--farm", required=True, help="the farm's slug")

    def handle(self, *args: Any, farm: str, **options: Any) -> None:
        self.handle_farm(by_slug(Farm.objects.all(), farm), **options)

    def handle_farm(self, farm: Farm, **options: Any) -> None:
        raise NotImplementedError
