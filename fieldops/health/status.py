"""Whether each background part is alive and keeping up, from its last heartbeat."""

from dataclasses import dataclass
from datetime import datetime
from typing import Any

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from fieldops.health.models import Heartbeat

MINUTE = 60
HOUR = 3600


class Condition(models.TextChoices):
    OK = "ok", _("Running")
    BEHIND = "behind", _("Behind")
    STOPPED = "stopped", _("Stopped")
    NEVER = "never", _("Never seen")


@dataclass(frozen=True)
class Expectation:
    label: Any
    job: Any
    max_silent_seconds: int
    max_behind_seconds: int


PARTS = {
    "ingest": Expectation(_("Ingest"), _("Stores sensor readings from MQTT."), 2 * MINUTE, 5 * MINUTE),
    "beat": Expectation(_("Beat"), _("Sends the workers their rounds."), 2 * MINUTE, 10 * MINUTE),
    "worker": Expectation(_("Worker"), _("Does the rounds and the imports."), 5 * MINUTE, 5 * MINUTE),
    "planning": Expectation(_("Planning"), _("Makes each farm's daily plan."), 10 * MINUTE, 30 * MINUTE),
    "weather": Expectation(_("Weather"), _("Fetches from the chosen providers."), HOUR, 12 * HOUR),
}


@dataclass(frozen=True)
class PartState:
    name: str
    seen_at: datetime | None = None
    silent_seconds: float | None = None
    behind_seconds: float | None = None
    detail: str = ""

    @property
    def expected(self) -> Expectation:
        return PARTS[self.name]

    @property
    def condition(self) -> Condition:
        if self.silent_seconds is None:
            return Condition.NEVER
        if self.silent_seconds > self.expected.max_silent_seconds:
            return Condition.STOPPED
        if (self.behind_seconds or 0) > self.expected.max_behind_seconds:
            return Condition.BEHIND
        return Condition.OK

    @property
    def behind_minutes(self) -> float | None:
        return None if self.behind_seconds is None else self.behind_seconds // MINUTE

    @property
    def well(self) -> bool:
        return self.condition is Condition.OK


def part_states() -> list[PartState]:
    states = {name: PartState(name) for name in PARTS}
    for row in Heartbeat.objects.filter(name__in=PARTS):
        silent = max(0.0, (timezone.now() - row.seen_at).total_seconds())
        states[row.name] = PartState(row.name, row.seen_at, silent, row.behind_seconds, row.detail)
    return list(states.values())
