from django.template.loader import render_to_string
from django.utils.translation import gettext_lazy as _

from fieldops.farms.access import FarmRequest
from fieldops.farms.menu import FARM_MENU, MenuItem, plot_panel
from fieldops.farms.models import Plot
from fieldops.farms.roles import Can
from sensors.latest import statuses, with_latest

FARM_MENU.append(MenuItem(130, _("Sensors"), "sensors:list", Can.SEE_ALL))


@plot_panel(25, Can.SEE_ALL)
def latest_readings(request: FarmRequest, plot: Plot) -> str:
    sensors = with_latest(request.farm.sensor_set.filter(plot=plot, active=True)).order_by("kind", "depth_cm")
    context = {"plot": plot, "statuses": statuses(sensors)}
    return render_to_string("sensors/panel.html", context, request)
