"""What is really going on in the simulated farm. FieldOps has to find it from cans and readings."""

from dataclasses import dataclass
from datetime import date, timedelta
from random import Random

from fieldops.farms.models import Farm, Planting, Plot

SLUG = "demo"
HISTORY_DAYS = 100
CLOGGING, LOW_PRESSURE, DRYING, FLUSHED = "tomato-south", "pepper", "melon", "onion"
LEAKING = "grapes"
INLET_KPA = 104


def chance(*what: object) -> Random:
    """The same draws for the same thing, however often the demo is restarted."""
    return Random(repr(what))


def _ramp(day: float, first: float, last: float) -> float:
    return min(max((day - first) / (last - first), 0), 1)


@dataclass(frozen=True)
class Story:
    first_day: date

    @classmethod
    def of(cls, farm: Farm) -> "Story":
        first = Planting.objects.filter(plot__farm=farm).order_by("pk").first()
        return cls(first.planted_on if first else farm.today())

    def date_of(self, number: int) -> date:
        return self.first_day + timedelta(number - 1)

    def number_of(self, day: date) -> int:
        return (day - self.first_day).days + 1

    def inlet_kpa(self, plot: Plot, day: date) -> float:
        return INLET_KPA * (0.58 if plot.slug == LOW_PRESSURE and self.number_of(day) >= 90 else 1)

    def filter_drop_kpa(self, day: date) -> float:
        return 10 + 35 * _ramp(self.number_of(day), 85, 98)

    def leak_share(self, plot: Plot, day: date) -> float:
        return 0.15 if plot.slug == LEAKING and self.number_of(day) >= 94 else 0

    def open_share(self, plot: Plot, day: date, along: float) -> float:
        """The share of its clean flow that an emitter gives, `along` its lateral from 0 to 1."""
        number = self.number_of(day)
        if plot.slug == CLOGGING:
            return 1 - _ramp(number, 55, 100) * (0.08 + 0.34 * along**2)
        if plot.slug == FLUSHED and number < 70:
            return 1 - _ramp(number, 30, 60) * 0.4 * along**2
        return 1

    def extra_tension_kpa(self, plot: Plot, day_number: float) -> float:
        """The melons use more water than their Kc says."""
        return 36 * _ramp(day_number, 86, 101) if plot.slug == DRYING else 0
