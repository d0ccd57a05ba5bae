"""Adds up seasons' water from the stored plans. Volumes are in m3, for the whole plot."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import reduce
from operator import or_
from typing import Any

from django.db.models import F, Q

from fieldops.agronomy.runtime import EU_FLOOR
from fieldops.audits.models import Audit
from scheduling.models import Plan
from scheduling.season.seasons import DAY, Season

COLUMNS = (
    "plot_id", "date", "stage", "run_litres", "applied_litres", "applied_source", "crop_use_mm",
    "crop_use_estimated", "effective_rain_mm", "eu", "audit_age_days", "design_eu", "watered_m2", "leaching",
)  # fmt: skip


@dataclass
class Water:
    days: int = 0
    days_unknown: int = 0
    days_estimated: int = 0
    days_audited: int = 0
    days_below_eu_floor: int = 0
    advised_m3: float = 0.0
    applied_m3: float = 0.0
    assumed_m3: float = 0.0
    rain_m3: float = 0.0
    crop_use_m3: float = 0.0
    # Over the wetted or shaded ground, as in the ledger.
    crop_use_mm: float = 0.0
    # Crop use less rain, grossed up as a run is. A wet day takes from it.
    shortfall_m3: float = 0.0
    made_up_m3: float = 0.0

    def add(self, plan: Any, clean_eu: float) -> None:
        applied_m3, m3_per_mm = (plan.applied_litres or 0) / 1000, (plan.watered_m2 or 0) / 1000
        self.days += 1
        self.days_unknown += plan.applied_litres is None or plan.crop_use_mm is None
        self.days_estimated += plan.crop_use_estimated and plan.crop_use_mm is not None
        self.advised_m3 += (plan.run_litres or 0) / 1000
        self.applied_m3 += applied_m3
        self.assumed_m3 += applied_m3 * (plan.applied_source == Plan.Applied.ASSUMED)
        self.rain_m3 += plan.effective_rain_mm * m3_per_mm
        self.crop_use_mm += plan.crop_use_mm or 0
        self.crop_use_m3 += (plan.crop_use_mm or 0) * m3_per_mm
        if plan.eu is None:
            return
        eu = max(plan.eu, EU_FLOOR)
        if plan.crop_use_mm is not None:
            net_m3 = (plan.crop_use_mm - plan.effective_rain_mm) * m3_per_mm
            self.shortfall_m3 += net_m3 / (eu * (1 - plan.leaching))
        self.days_below_eu_floor += plan.eu < EU_FLOOR
        if plan.audit_age_days is not None:
            self.days_audited += 1
            # Runs lengthen as 1 / EU, down to the floor, so this share of the run made up for the loss.
            self.made_up_m3 += applied_m3 * max(1 - eu / max(clean_eu, EU_FLOOR), 0)

    @property
    def needed_m3(self) -> float:
        """Unlike the sum of the advice, it counts no skipped run twice and takes no credit for excess."""
        return max(self.shortfall_m3, 0.0)

    @property
    def lost_uniformity_m3(self) -> float | None:
        return self.made_up_m3 if self.days_audited else None

    @property
    def assumed_percent(self) -> float | None:
        return 100 * self.assumed_m3 / self.applied_m3 if self.applied_m3 else None


@dataclass
class SeasonWater:
    days_elapsed: int
    total: Water = field(default_factory=Water)
    stages: dict[str, Water] = field(default_factory=lambda: defaultdict(Water))
    # After each planned day: the date, and m3 so far advised, applied and used by the crop.
    running: list[tuple[date, float, float, float]] = field(default_factory=list)

    @property
    def days_missing(self) -> int:
        return self.days_elapsed - self.total.days + self.total.days_unknown


def season_water(seasons: Sequence[Season], today: date) -> list[SeasonWater]:
    """In two queries. Today is left out, because its water is not yet known."""
    if not seasons:
        return []
    lasts = [min(season.last, today - DAY) for season in seasons]
    spans = [
        Q(plot=season.plot, date__range=(season.first, last))
        for season, last in zip(seasons, lasts, strict=True)
    ]
    plans: dict[int, list[Any]] = defaultdict(list)
    for plan in (
        Plan.objects.filter(reduce(or_, spans))
        .exclude(status__in=Plan.OUT_OF_SEASON)
        .annotate(design_eu=F("setup__design_eu"), watered_m2=F("setup__area_m2") * F("setup__ground_share"))
        .annotate(leaching=F("setup__leaching_fraction"))
        .order_by("date")
        .values_list(*COLUMNS, named=True)
    ):
        plans[plan.plot_id].append(plan)
    baselines = _baselines(seasons)
    return [
        _added_up(season.first, last, plans[season.plot.pk], baselines[season.plot.pk])
        for season, last in zip(seasons, lasts, strict=True)
    ]


def _baselines(seasons: Sequence[Season]) -> dict[int, list[tuple[date, float]]]:
    baselines = defaultdict(list)
    audits = Audit.objects.filter(plot__in={season.plot.pk for season in seasons}, is_baseline=True)
    for plot_id, day, eu_percent in audits.order_by("day").values_list("plot_id", "day", "eu_percent"):
        if eu_percent is not None:
            baselines[plot_id].append((day, eu_percent / 100))
    return baselines


def _added_up(first: date, last: date, plans: list[Any], baselines: list[tuple[date, float]]) -> SeasonWater:
    water = SeasonWater(days_elapsed=max((last - first).days + 1, 0))
    total = water.total
    for plan in plans:
        if first <= plan.date <= last:
            audited = bisect_right(baselines, plan.date, key=lambda baseline: baseline[0])
            clean_eu = baselines[audited - 1][1] if audited else plan.design_eu
            total.add(plan, clean_eu)
            water.stages[plan.stage].add(plan, clean_eu)
            water.running.append((plan.date, total.advised_m3, total.applied_m3, total.crop_use_m3))
    return water
