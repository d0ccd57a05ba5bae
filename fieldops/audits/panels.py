from django.template.loader import render_to_string
from django.utils.translation import gettext_lazy as _

from fieldops.audits.models import Condition
from fieldops.farms.access import FarmRequest
from fieldops.farms.menu import FARM_MENU, FARM_SCRIPTS, MenuItem, plot_panel
from fieldops.farms.models import Plot
from fieldops.farms.roles import Can

FARM_MENU.append(MenuItem(30, _("Audits"), "audits:list", tab=True))
FARM_MENU.append(MenuItem(115, _("Clogging (admin)"), "audits:admin", Can.SEE_ALL))
FARM_SCRIPTS.append(("audits/outbox.js", Can.LOG))


@plot_panel(30, Can.SEE_PLAN)
def audits_panel(request: FarmRequest, plot: Plot) -> str:
    condition = Condition.objects.filter(plot=plot).select_related("audit").first()
    context = {"plot": plot, "condition": condition, "today": request.farm.today()}
    return render_to_string("audits/panel.html", context, request)
