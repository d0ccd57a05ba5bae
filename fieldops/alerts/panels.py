from django.template.loader import render_to_string
from django.utils.translation import gettext_lazy as _

from fieldops.farms.access import FarmRequest
from fieldops.farms.menu import FARM_MENU, MenuItem, plot_panel
from fieldops.farms.models import Plot
from fieldops.farms.roles import Can

FARM_MENU += [
    MenuItem(110, _("Alerts"), "alerts:list"),
    MenuItem(198, _("Notifications"), "alerts:notifications"),
]


@plot_panel(0, Can.SEE_PLAN)
def open_alerts(request: FarmRequest, plot: Plot) -> str:
    return render_to_string("alerts/panel.html", {"alerts": plot.alerts.filter(closed_at=None)})
