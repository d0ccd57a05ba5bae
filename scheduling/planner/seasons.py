"""What grows on each plot on each day, and how much water its roots can draw on."""

from datetime import date
from typing import Any

import numpy as np

from fieldops.agronomy import crop, ledger
from fieldops.farms.models import Planting
from scheduling.models import Plan
from scheduling.planner.columns import Array, Columns, choose, latest_on_or_before
from scheduling.planner.span import Span

STAGE_DAYS = ("initial_days", "development_days", "mid_days", "late_days")
CROP_FIELDS = (
    *STAGE_DAYS,
    "kc_initial",
    "kc_mid",
    "kc_end",
    "root_depth_m",
    "depletion_fraction",
    "perennial",
)
DAYS_PER_YEAR = 365


def seasons(span: Span, setup: Columns) -> Columns:
    """`status` is RUN in season, and otherwise says why not. Out of season every figure is null."""
    planted = _plantings(span)
    stages: Any = tuple(planted[name] for name in STAGE_DAYS)
    day, fixed, perennial = planted["season_day"], ~np.isnan(planted["kc"]), planted["perennial"] == 1
    past_stages = day > sum(stages)
    ended = np.where(
        np.isnan(planted["ended_on"]), past_stages & ~perennial, span.ordinals[:, None] > planted["ended_on"]
    )
    # An evergreen's 365 days also cover the last day of a leap year.
    dormant = perennial & past_stages & (sum(stages) < DAYS_PER_YEAR)
    growing = ~(np.isnan(day) | ended | dormant)

    curve = crop.crop_coefficient(day, stages, planted["kc_initial"], planted["kc_mid"], planted["kc_end"])
    full_depth_m = planted["root_depth_m"]
    root_m = np.where(fixed | perennial, full_depth_m, crop.root_depth_m(day, stages, full_depth_m))
    drawn_m = root_m * planted["depletion_fraction"]
    tolerable_mm = drawn_m * np.nan_to_num(setup["available_mm_per_m"], nan=ledger.LEAST_AVAILABLE_MM_PER_M)
    figures = {
        "planting_id": planted["pk"],
        "season_day": day,
        "kc": np.where(fixed, planted["kc"], curve),
        "root_depth_m": root_m,
        "readily_available_mm": drawn_m * setup["available_mm_per_m"],
        "tolerable_mm": tolerable_mm,
        "storage_mm": np.where(np.isnan(setup["rain_storage_mm"]), tolerable_mm, setup["rain_storage_mm"]),
    }
    why_not = [
        (np.isnan(day), Plan.Status.NOT_PLANTED),
        (ended, Plan.Status.SEASON_OVER),
        (dormant, Plan.Status.DORMANT),
    ]
    return {
        **{name: np.where(growing, values, np.nan) for name, values in figures.items()},
        "kc_fixed": fixed & growing,
        "stage": np.where(growing, np.array(crop.STAGES, object)[crop.stage_index(day, stages)], ""),
        "status": choose(why_not, Plan.Status.RUN),
    }


def _plantings(span: Span) -> Columns:
    names = ("pk", "kc", *CROP_FIELDS, "ended_on", "planted_on")
    rows = list(
        Planting.objects.filter(plot__in=span.plot_ids, planted_on__lte=span.last)
        .order_by("planted_on")
        .values_list("pk", "kc", *(f"crop__{name}" for name in CROP_FIELDS), "ended_on", "planted_on", "plot")
    )
    numbers = [(*row[:-3], row[-3] and row[-3].toordinal(), row[-2].toordinal()) for row in rows]
    # The last row is what the index -1 finds: nothing planted.
    table = np.array([*numbers, [None] * len(names)], float)
    columns = span.columns_of([row[-1] for row in rows])
    index = latest_on_or_before(span.ordinals, table[:-1, -1], columns, len(span.plot_ids))
    planted = {name: column[index] for name, column in zip(names, table.T, strict=True)}
    return {**planted, "season_day": span.ordinals[:, None] - _season_starts(span, planted) + 1}


def _season_starts(span: Span, planted: Columns) -> Array:
    starts = planted["planted_on"].copy()
    perennial = planted["perennial"] == 1
    first_days, which = np.unique(starts[perennial], return_inverse=True)
    if len(first_days):
        restarts = [
            [crop.season_start(date.fromordinal(int(first)), day).toordinal() for day in span.days]
            for first in first_days
        ]
        starts[perennial] = np.array(restarts)[which, np.nonzero(perennial)[0]]
    return starts
