from typing import Any

from django.core.management.base import CommandError, CommandParser

from fieldops.farms.commands import UserCommand
from fieldops.health.status import PARTS, part_states
from fieldops.operations import schema


class Command(UserCommand):
    help = "Say whether each background part is alive, and how far behind. Fails if one is not well."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--part", choices=list(PARTS), help="only this one")

    def handle(self, *args: Any, part: str | None, **options: Any) -> None:
        if schema.tables_are_missing():
            raise CommandError("This site has never run. Start it with `fieldops serve`.")
        states = [state for state in part_states() if part in (None, state.name)]
        for state in states:
            seen = "" if state.silent_seconds is None else f"seen {state.silent_seconds:.0f} s ago"
            behind = f", {state.behind_seconds:.0f} s behind" if state.behind_seconds else ""
            self.stdout.write(
                f"{state.name:<10}{state.condition.value:<9}{seen}{behind}  {state.detail}".rstrip()
            )
        if unwell := [state.name for state in states if not state.well]:
            raise CommandError(f"Not well: {', '.join(unwell)}.")
