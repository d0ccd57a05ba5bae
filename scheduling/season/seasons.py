"""Which days make a season. An annual planting has one season, and a perennial has one a year."""

from dataclasses import dataclass
from datetime import date, timedelta

from django.db.models import OuterRef, Q, QuerySet, Subquery
from django.urls import reverse
from django.utils.dateformat import format as date_format

from fieldops.agronomy.crop import season_start
from fieldops.farms.models import Farm, Planting, Plot
from scheduling.season.models import YEARS

DAY = timedelta(1)
EVERGREEN_DAYS = 365


@dataclass(frozen=True)
class Season:
    planting: Planting
    first: date
    last: date

    def __str__(self) -> str:
        return f"{self.plot}: {self.planting.crop} ({date_format(self.first, 'M Y')})"

    @property
    def plot(self) -> Plot:
        return self.planting.plot

    @property
    def year(self) -> int:
        return self.first.year

    @property
    def key(self) -> str:
        return f"{self.planting.pk}-{self.year}"

    def get_absolute_url(self) -> str:
        return reverse("season:season", args=[self.plot.farm.slug, self.planting.pk, self.year])

    @property
    def entries(self) -> Q:
        """An annual keeps its entries even if its planting date is moved to another year."""
        return Q(planting=self.planting, **({"year": self.year} if self.planting.crop.perennial else {}))


def plantings_of(farm: Farm, year: int | None = None) -> QuerySet[Planting]:
    """Newest first, each with `next_planted_on`. With `year`, those that can have a season starting in it."""
    later = Planting.objects.filter(plot=OuterRef("plot"), planted_on__gt=OuterRef("planted_on"))
    plantings = (
        Planting.objects.filter(plot__farm=farm)
        .select_related("crop", "plot__farm")
        .annotate(next_planted_on=Subquery(later.order_by("planted_on").values("planted_on")[:1]))
        .order_by("-planted_on", "plot__slug")
    )
    if year is None:
        return plantings
    standing = Q(crop__perennial=True, planted_on__year__lt=year) & ~Q(ended_on__year__lt=year)
    return plantings.filter(Q(planted_on__year=year) | standing)


def season_in(planting: Planting, year: int) -> Season | None:
    """The season that starts in `year`, if any. `planting` comes from `plantings_of`."""
    crop, planted_on = planting.crop, planting.planted_on
    if not planted_on.year <= year <= (YEARS[1] if crop.perennial else planted_on.year):
        return None
    first = season_start(planted_on, date(year, 12, 31))
    last = first + (crop.season_days - 1) * DAY
    if not crop.perennial:
        last = planting.ended_on or last
    elif crop.season_days >= EVERGREEN_DAYS:
        last = season_start(planted_on, date(year + 1, 12, 31)) - DAY
    last = min(last, _removed_on(planting))
    return Season(planting, first, last) if first <= last else None


def latest_season(planting: Planting, today: date) -> Season | None:
    day = min(today, _removed_on(planting)) if planting.crop.perennial else planting.planted_on
    return season_in(planting, season_start(planting.planted_on, day).year)


def _removed_on(planting: Planting) -> date:
    next_planted_on = planting.next_planted_on  # type: ignore[attr-defined]
    return min(planting.ended_on or date.max, next_planted_on - DAY if next_planted_on else date.max)
