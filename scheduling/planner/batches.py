"""Splits a job into batches of plots that fit in memory, and each batch into spans of days."""

from collections.abc import Iterator, Mapping
from datetime import date, timedelta
from typing import NamedTuple

import numpy as np
from django.db.models import OuterRef, QuerySet, Subquery

from fieldops.farms.models import Farm, Plot
from scheduling.models import Plan
from scheduling.planner.days import Job, Plots
from scheduling.planner.span import Span
from sensors.times import days_between

CATCH_UP_DAYS = 14
# Meters and gauges report late, and a night's run ends after the next plan is made.
RECLOSED_DAYS = 2
MAX_PLOTS = 5000
MAX_PLOT_DAYS = 50_000


class Start(NamedTuple):
    """Where work on a plot begins: the first day to replay, and the first that may get a new plan."""

    replay_from: date
    new_from: date
    plot_id: int


def starts_of(plots: QuerySet[Plot], job: Job, changed_since: Mapping[int, date]) -> list[Start]:
    if job.first is None:
        return sorted(Start(since, date.max, pk) for pk, since in changed_since.items())
    starts = []
    for pk, planned_on in plots.values_list("pk", _last_planned_before(job.first)):
        bridged = planned_on is not None and (job.first - planned_on).days <= CATCH_UP_DAYS + 1
        new_from = planned_on + timedelta(1) if bridged else job.first
        replay_from = min(new_from - timedelta(RECLOSED_DAYS), changed_since.get(pk, date.max))
        starts.append(Start(replay_from, new_from, pk))
    return sorted(starts)


def _last_planned_before(day: date) -> Subquery:
    earlier = Plan.objects.filter(plot=OuterRef("pk"), date__lt=day)
    return Subquery(earlier.order_by("-date").values("date")[:1])


def batches(starts: list[Start], job: Job) -> Iterator[list[Start]]:
    while starts:
        candidates = starts[:MAX_PLOTS]
        size = max(MAX_PLOT_DAYS // max(len(_days(candidates, job)), 1), 1)
        yield candidates[:size]
        starts = starts[min(size, MAX_PLOTS) :]


def _days(batch: list[Start], job: Job) -> list[date]:
    """The days that have a plan to replay or need one, which may lie years apart."""
    stored = Plan.objects.filter(plot__in=[start.plot_id for start in batch], date__gte=batch[0].replay_from)
    wanted = days_between(min(start.new_from for start in batch), job.last) if job.last else []
    return sorted({*stored.values_list("date", flat=True).distinct(), *wanted})


def spans(farm: Farm, batch: list[Start], job: Job) -> Iterator[tuple[Span, Plots]]:
    """Each run of consecutive days, with those of the batch's plots that still exist."""
    new_from = {start.plot_id: start.new_from.toordinal() for start in batch}
    runs: list[list[date]] = []
    for day in _days(batch, job):
        if runs and (day - runs[-1][-1]).days == 1:
            runs[-1].append(day)
        else:
            runs.append([day])
    for days in runs:
        found = farm.plot_set.filter(pk__in=list(new_from)).order_by("pk")
        if rows := list(found.values_list("pk", "station", _last_planned_before(days[0]))):
            ids, stations, planned_on = map(list, zip(*rows, strict=True))
            planned_before = np.array([day is not None for day in planned_on])
            plots = Plots(ids, stations, np.array([new_from[pk] for pk in ids]), planned_before)
            yield Span(farm, ids, days[0], days[-1]), plots
