from django.template.loader import render_to_string

from fieldops.farms.access import FarmRequest
from fieldops.farms.menu import plot_panel
from fieldops.farms.models import Plot
from fieldops.farms.roles import Can


@plot_panel(35, Can.SEE_PLAN)
def runs_panel(request: FarmRequest, plot: Plot) -> str:
    # Imported here, so that commands start without NumPy.
    from sensors.flow_watch.charts import run_charts

    charts = run_charts(plot)
    return render_to_string("flow_watch/panel.html", {"charts": charts}, request) if charts else ""
