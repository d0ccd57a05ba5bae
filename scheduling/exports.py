from collections.abc import Iterator
from datetime import date
from typing import Any

from django.utils.translation import gettext as _

from fieldops.farms.models import Farm
from scheduling.models import Plan
from scheduling.notes import plan_notes

HEADER = [
    "plot", "date", "eto_mm", "eto_method", "kc", "eu_percent", "emitter_lph", "litres_per_plant",
    "run_minutes", "notes", "status", "litres", "advised_minutes", "rain_mm", "carried_mm", "need_mm",
    "crop_use_mm", "effective_rain_mm", "applied_minutes", "applied_litres", "applied_mm", "applied_source",
    "written_off_mm", "carry_mm",
]  # fmt: skip


def stored_plans(farm: Farm, first: date | None = None, last: date | None = None) -> Iterator[Plan]:
    """In order of day and plot. Plots and set-ups repeat daily, so they are fetched apart, not joined."""
    plans = Plan.objects.filter(plot__farm=farm, date__range=(first or date.min, last or date.max))
    return plans.prefetch_related("plot", "setup").order_by("date", "plot__slug").iterator(chunk_size=900)


def schedule_rows(
    farm: Farm, first: date | None = None, last: date | None = None
) -> tuple[list[str], Iterator[list[Any]]]:
    today = farm.today()
    return HEADER, (_row(plan, today) for plan in stored_plans(farm, first, last))


def _row(plan: Plan, today: date) -> list[Any]:
    notes = [note.text for note in plan_notes(plan)]
    if plan.run_minutes and plan.assumed and plan.date < today:
        notes.append(_("Not logged: assumed run as advised."))
    special = {
        "plot": plan.plot.slug,
        "eu_percent": None if plan.planning_eu is None else 100 * plan.planning_eu,
        "notes": " ".join(notes),
        "litres": plan.run_litres,
    }
    return [special[name] if name in special else getattr(plan, name) for name in HEADER]
