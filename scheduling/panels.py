from django.template.loader import render_to_string
from django.utils.translation import gettext_lazy as _

from fieldops.farms.access import FarmRequest
from fieldops.farms.menu import FARM_MENU, MenuItem, plot_panel
from fieldops.farms.models import Plot
from fieldops.farms.roles import Can
from scheduling.models import Plan

FARM_MENU += [
    MenuItem(10, _("Today"), "scheduling:today", tab=True),
    MenuItem(20, _("Week"), "scheduling:week", tab=True),
]


@plot_panel(10, Can.SEE_PLAN)
def plan_panel(request: FarmRequest, plot: Plot) -> str:
    # Every process loads this module, and most have no use for the equations.
    from scheduling.notes import plan_notes

    latest = list(Plan.objects.filter(plot=plot).select_related("setup").order_by("-date")[:7])
    plan = latest[0] if latest and latest[0].date == request.farm.today() else None
    context = {
        "farm": request.farm,
        "plot": plot,
        "plan": plan,
        "notes": plan_notes(plan) if plan else [],
        "ledger": latest,
        "today": request.farm.today(),
    }
    return render_to_string("scheduling/panel.html", context)
