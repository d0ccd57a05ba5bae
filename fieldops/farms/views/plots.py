from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render

from fieldops.farms.access import FarmRequest, farm_view
from fieldops.farms.menu import PLOT_PANELS
from fieldops.farms.models import Farm
from fieldops.farms.roles import Can


@farm_view(Can.SEE_PLAN)
def plot_page(request: FarmRequest, farm: Farm, plot: str) -> HttpResponse:
    row = get_object_or_404(farm.plot_set.select_related("emitter", "station", "soil", "source"), slug=plot)
    panels = [panel(request, row) for _order, can, panel in PLOT_PANELS if can in request.granted]
    return render(request, "farms/plot.html", {"plot": row, "panels": panels})
