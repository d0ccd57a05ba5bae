"""Alerts from the soil: too dry now, draining below the roots, or at odds with the ledger for days."""

from collections.abc import Callable

from django.urls import reverse
from django.utils.translation import gettext as _

from fieldops.agronomy.soil import FIELD_CAPACITY_KPA
from fieldops.alerts.lifecycle import Finding, sync_alerts
from fieldops.alerts.models import Alert, Severity
from fieldops.farms.models import Farm, Plot
from scheduling.models import Plan
from scheduling.soil.evidence import DAYS, Evidence, gather_evidence
from scheduling.soil.proposals import adjust_automatically
from scheduling.soil.state import DRY, GOOD, WET, tension_sensors
from sensors.review import settle
from sensors.times import DAY_US, now_us

TOO_DRY, DRAINAGE, DISAGREES = KINDS = ("soil_dry", "soil_drainage", "soil_ledger")
SOAKING_RAIN_MM = 10.0
# An alert for dry soil stays until tension is clearly back, so that noise cannot reopen it hourly.
RECOVERED_SHARE = 0.9


# A check gives its message, "" for all is well, or None if the readings cannot tell.
Check = Callable[[Evidence], str | None]


def check_soil(farm: Farm) -> None:
    """Runs after each plan and on a sweep, in a fixed number of queries when the readings are settled."""
    settle(tension_sensors(farm.plot_set.all()), falls_since_us=now_us() - DAYS * DAY_US)
    adjust_automatically(farm)
    evidence = gather_evidence(farm)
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
    if max(day.highest for day in evidence.deep) >= min(FIELD_CAPACITY_KPA, state.stop_kpa):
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
    if not any(short) and evidence.stayed_dry:
        text = _("the soil has been too dry for %d days, though the ledger says that it had its water.")
        return f"{text % DAYS} {_suspect_when_dry(evidence)}"
    if any(day.highest >= state.stop_kpa for day in evidence.roots):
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


def _suspect_when_dry(evidence: Evidence) -> str:
    runs = [plan for plan in evidence.plans if plan.applied_mm > 0]
    if evidence.days_pipe_ran is not None:
        if runs and not evidence.days_pipe_ran:
            return _("Check the valve and the pump: the plot's inlet showed no run.")
        if evidence.days_pipe_ran >= len(runs):
            return _suspect_input(evidence.plot, evidence.plans)
    suspect = _suspect_input(evidence.plot, evidence.plans)
    if any(plan.assumed for plan in runs):
        return f"{_('Check that the runs were made: they are assumed, not logged.')} {suspect}"
    return suspect


def _suspect_input(plot: Plot, plans: list[Plan]) -> str:
    latest = plans[-1]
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
