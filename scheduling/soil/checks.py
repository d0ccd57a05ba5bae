"""Alerts from the soil: too dry now, draining below the roots, or at odds with the ledger for days."""

from collections import defaultdict
from collections.abc import Callable
from datetime import timedelta
from statistics import fmean
from typing import NamedTuple

from django.db.models import Avg, F, Max
from django.urls import reverse
from django.utils.translation import gettext as _

from fieldops.agronomy.soil import FIELD_CAPACITY_KPA
from fieldops.alerts.lifecycle import Finding, sync_alerts
from fieldops.alerts.models import Alert, Severity
from fieldops.farms.models import Farm, Plot
from scheduling.models import Plan
from scheduling.soil.proposals import adjust_automatically
from scheduling.soil.state import DRY, GOOD, WET, Probe, SoilState, soil_states, tension_sensors
from sensors.models import Quality, Reading
from sensors.review import settle
from sensors.times import DAY_US, now_us

TOO_DRY, DRAINAGE, DISAGREES = KINDS = ("soil_dry", "soil_drainage", "soil_ledger")
DAYS = 3
SOAKING_RAIN_MM = 10.0
# An alert for dry soil stays until tension is clearly back, so that noise cannot reopen it hourly.
RECOVERED_SHARE = 0.9


class Day(NamedTuple):
    mean_kpa: float
    driest_kpa: float


class Evidence(NamedTuple):
    """A plot's soil now and on each of the last days, if known for all of them, and those days' plans."""

    plot: Plot
    state: SoilState
    roots: list[Day]
    deep: list[Day]
    plans: list[Plan]


# A check gives its message, "" for all is well, or None if the readings cannot tell.
Check = Callable[[Evidence], str | None]


def check_soil(farm: Farm) -> None:
    """Runs after each plan and on a sweep, in a fixed number of queries when the readings are settled."""
    settle(tension_sensors(farm.plot_set.all()), falls_since_us=now_us() - DAYS * DAY_US)
    adjust_automatically(farm)
    evidence = _evidence(farm)
    alerted = list(Alert.objects.open().filter(farm=farm, kind__in=KINDS).values_list("key", flat=True))
    if not evidence and not alerted:
        return
    checks: list[tuple[str, Check, Severity]] = [
        (TOO_DRY, _too_dry, Severity.BAD),
        (DRAINAGE, _drainage, Severity.WARN),
        (DISAGREES, _disagreement, Severity.WARN),
    ]
    for kind, check, severity in checks:
        results = [(each.plot, check(each)) for each in evidence]
        findings = [
            Finding(
                str(plot.pk),
                f"{plot}: {text}",
                plot.pk,
                reverse("soil:plot", args=[farm.slug, plot.slug]),
                severity,
            )
            for plot, text in results
            if text
        ]
        undecided = {str(plot.pk) for plot, text in results if text is None}
        sync_alerts(farm, kind, findings, set(alerted) - undecided)


def _evidence(farm: Farm) -> list[Evidence]:
    """For each plot in season that has tension sensors."""
    states = soil_states(farm.plot_set.all())
    if not states:
        return []
    sensors, today = tension_sensors(farm.plot_set.all()), farm.today()
    plots = farm.plot_set.filter(pk__in=sensors.values("plot"))
    plans = defaultdict(list)
    for plan in Plan.objects.filter(plot__in=plots, date__range=(today - timedelta(DAYS), today)).order_by(
        "date"
    ):
        plans[plan.plot_id].append(plan)
    since_us = now_us() - DAYS * DAY_US
    good = Reading.objects.filter(sensor__in=sensors, time_us__gt=since_us, quality=Quality.OK)
    by_day = good.values_list("sensor", (F("time_us") - since_us - 1) / DAY_US).annotate(
        Avg("value"), Max("value")
    )
    days = {(sensor_id, day): Day(mean, driest) for sensor_id, day, mean, driest in by_day}
    return [
        Evidence(
            plot, state, _days(state.roots, days), _days(state.deep, days),
            [plan for plan in plans[plot.pk] if plan.date < today and plan.in_season],
        )
        for plot in plots
        if (state := states.get(plot.pk)) and (not plans[plot.pk] or plans[plot.pk][-1].in_season)
    ]  # fmt: skip


def _days(probes: list[Probe], known: dict[tuple[int, int], Day]) -> list[Day]:
    working = [probe.sensor_id for probe in probes if probe.quality == Quality.OK]
    by_day = [[known[pk, day] for pk in working if (pk, day) in known] for day in range(DAYS)]
    if not all(by_day):
        return []
    return [Day(*map(fmean, zip(*each, strict=True))) for each in by_day]


def _too_dry(evidence: Evidence) -> str | None:
    state = evidence.state
    if state.verdict == DRY:
        text = _("the soil is at %(tension).0f kPa, drier than the start threshold of %(start)g kPa.")
        return text % {"tension": state.tension_kpa, "start": state.start_kpa}
    recovered = state.verdict in (GOOD, WET) and (state.tension_kpa or 0) <= RECOVERED_SHARE * state.start_kpa
    return "" if recovered else None


def _drainage(evidence: Evidence) -> str | None:
    state = evidence.state
    if not evidence.deep:
        return None if state.deep else ""
    if max(day.driest_kpa for day in evidence.deep) >= min(FIELD_CAPACITY_KPA, state.stop_kpa):
        return ""
    text = _(
        "the soil at %(depth)g cm has been above field capacity for %(days)d days: water drains past it."
    )
    rained = sum(plan.effective_rain_mm for plan in evidence.plans) >= SOAKING_RAIN_MM
    advice = (
        _("Recent rain may be the cause.") if rained else _("Shorten the runs, or split them into pulses.")
    )
    return f"{text % {'depth': state.deep[0].depth_cm, 'days': DAYS}} {advice}"


def _disagreement(evidence: Evidence) -> str | None:
    state, plans = evidence.state, evidence.plans
    if not evidence.roots:
        return None
    if len(plans) < DAYS or any(plan.crop_use_mm is None for plan in plans):
        return ""
    short = [plan.carry_mm > _tolerable_mm(plan) for plan in plans]
    if not any(short) and all(day.mean_kpa > state.start_kpa for day in evidence.roots):
        text = _("the soil has been too dry for %d days, though the ledger says that it had its water.")
        return f"{text % DAYS} {_suspect_when_dry(evidence.plot, plans)}"
    if any(day.driest_kpa >= state.stop_kpa for day in evidence.roots):
        return ""
    if all(short):
        text = _("the soil has been wet for %d days, though the ledger says that it is short of water.")
        suspect = _("Check for rain or irrigation that was not recorded, and for a leaking valve.")
        return f"{text % DAYS} {suspect}"
    if all(plan.advised_minutes for plan in plans):
        text = _("the soil has been wet for %d days, though the ledger asks for water every day.")
        return f"{text % DAYS} {_suspect_when_wet(plans)}"
    return ""


def _tolerable_mm(plan: Plan) -> float:
    """What can be owed before the soil should feel dry. With no soil on record, two days' use."""
    return plan.readily_available_mm or 2 * (plan.crop_use_mm or 0.0)


def _suspect_when_dry(plot: Plot, plans: list[Plan]) -> str:
    latest = plans[-1]
    if any(plan.assumed and plan.applied_mm > 0 for plan in plans):
        return _("Check that the runs were made: they are assumed, not logged.")
    stored = latest.carry_mm < -(latest.crop_use_mm or 0.0)
    if sum(plan.effective_rain_mm for plan in plans) >= SOAKING_RAIN_MM or (stored and not latest.applied_mm):
        return _("Check the rain record, and the plot's effective share of rain.")
    if latest.audit_age_days is None or latest.audit_age_days > plot.audit_interval_days:
        return _("Check the emitters' flow with a catch-can audit: there is no recent one.")
    if any(plan.crop_use_estimated for plan in plans):
        return _("Check the weather: ETo was estimated.")
    return _("Check whether Kc or the wetted fraction is too low, and that the sensor is in the wetted soil.")


def _suspect_when_wet(plans: list[Plan]) -> str:
    if any(plan.crop_use_estimated for plan in plans):
        return _("Check the weather: ETo was estimated, and rain may have been missed.")
    return _("Check whether Kc or the wetted fraction is too high, or the sensor sits under an emitter.")
