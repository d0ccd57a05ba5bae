from django.template.loader import render_to_string
from django.utils.translation import gettext_lazy as _

from fieldops.audits.hydraulics.models import Supply
from fieldops.farms.access import FarmRequest
from fieldops.farms.menu import FARM_MENU, MenuItem, plot_panel
from fieldops.farms.models import Plot
from fieldops.farms.roles import Can

FARM_MENU.append(MenuItem(170, _("Lateral design"), "hydraulics:lateral", Can.SEE_ALL))


@plot_panel(40, Can.SEE_ALL)
def hydraulics_panel(request: FarmRequest, plot: Plot) -> str:
    return render_to_string("hydraulics/panel.html", {"plot": plot, "supply": Supply.of(plot)}, request)
