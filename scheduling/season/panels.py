from django.template.loader import render_to_string
from django.utils.translation import gettext_lazy as _

from fieldops.farms.access import FarmRequest
from fieldops.farms.menu import FARM_MENU, MenuItem, plot_panel
from fieldops.farms.models import Plot
from fieldops.farms.roles import Can
from scheduling.season.seasons import latest_season, plantings_of

SEASONS_SHOWN = 6

FARM_MENU.append(MenuItem(180, _("Season report"), "season:list", Can.SEE_ALL))


@plot_panel(50, Can.SEE_ALL)
def seasons_panel(request: FarmRequest, plot: Plot) -> str:
    today = request.farm.today()
    plantings = plantings_of(request.farm).filter(plot=plot)[:SEASONS_SHOWN]
    seasons = list(filter(None, (latest_season(planting, today) for planting in plantings)))
    return render_to_string("season/panel.html", {"seasons": seasons}) if seasons else ""
