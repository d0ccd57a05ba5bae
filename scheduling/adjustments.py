"""Putting another run time in place of today's advice."""

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from fieldops.errors import InputError
from fieldops.farms.access import require
from fieldops.farms.changes import Cause, record_change
from fieldops.farms.models import User
from fieldops.farms.models.plot import MINUTES_PER_DAY
from fieldops.farms.roles import Can
from scheduling.due import lock_plans
from scheduling.models import Plan
from scheduling.planner import replay_changes
from scheduling.planner.store import ADVICE, superseded

MAX_REASON = 300
ADJUSTMENT = ("adjuster", "adjust_reason", "adjusted_by_id")


def adjust_run(
    plan: Plan, minutes: float | None, reason: str, user: User | None, source: str = Plan.Adjuster.MANAGER
) -> Plan:
    """Run for `minutes` today, or with None go back to the advice. Returns the plan as it then stands.

    What a manager adds or takes away is carried to tomorrow; what the soil does is not.
    """
    farm, reason = plan.plot.farm, " ".join(reason.split())
    by_manager = Plan.Adjuster(source) == Plan.Adjuster.MANAGER
    require(user, farm, Can.MANAGE if by_manager else Can.TUNE)
    if plan.date != farm.today():
        raise InputError(_("Only today's run can be changed. For a past day, log what was run."))
    if minutes is not None:
        _check(minutes, reason)
    with transaction.atomic():
        lock_plans(farm)
        row = Plan.objects.filter(pk=plan.pk)
        before = row.values(*ADVICE, *ADJUSTMENT).get()
        if before["adjuster"] == Plan.Adjuster.MANAGER and not by_manager:
            raise InputError(_("A manager has set this run, so the soil check cannot change it."))
        if minutes is None:
            after = {
                "run_minutes": before["advised_minutes"],
                **dict(zip(ADJUSTMENT, ("", "", None), strict=True)),
            }
        else:
            adjustment = (str(source), reason, user.pk if user else None)
            after = {"run_minutes": minutes, **dict(zip(ADJUSTMENT, adjustment, strict=True))}
        if before | after != before:
            superseded(plan.plot_id, plan.date, before, timezone.now()).save()
            row.update(**after, to_publish=True)
            record_change([plan.plot_id], plan.date, Cause.IRRIGATION)
    replay_changes(farm, farm.plot_set.filter(pk=plan.plot_id))
    return row.get()


def _check(minutes: float, reason: str) -> None:
    if not 0 <= minutes <= MINUTES_PER_DAY:
        raise InputError(_("A day's run must be from 0 to %(most)d minutes.") % {"most": MINUTES_PER_DAY})
    if not reason:
        raise InputError(_("Give a reason: it is shown to whoever runs the plot."))
    if len(reason) > MAX_REASON or not reason.isprintable():
        raise InputError(
            _("The reason must be at most %(most)d printable characters.") % {"most": MAX_REASON}
        )
