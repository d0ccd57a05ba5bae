from collections.abc import Iterable
from datetime import date

from fieldops.farms.models import PlotChange

Cause = PlotChange.Cause


def record_change(plot_ids: Iterable[int], since: date, cause: Cause) -> None:
    """Tell the planner that an input changed. Call it in the transaction that makes the change."""
    PlotChange.objects.bulk_create(PlotChange(plot_id=pk, since=since, cause=cause) for pk in plot_ids)
