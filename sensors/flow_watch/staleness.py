from collections import defaultdict
from collections.abc import Mapping
from typing import Any

from django.db.models import F, Value
from django.db.models.functions import Coalesce, Least

from sensors.flow_watch.models import Watch
from sensors.models import Kind, Sensor
from sensors.times import day_of

WATCHED_KINDS = (Kind.PRESSURE, Kind.FLOW, Kind.WATER_METER)


def mark_stale(since_us: Mapping[Sensor, int], **_signal: Any) -> None:
    """A plot with no watch yet needs no mark: its first check reads everything."""
    by_day = defaultdict(set)
    for sensor, first_us in since_us.items():
        if sensor.kind in WATCHED_KINDS and sensor.plot_id:
            by_day[day_of(max(first_us, 0), sensor.farm.zone)].add(sensor.plot_id)
    if not by_day:
        return
    # Two workers may hold different sensors of the same plots. Locking in one order spares them a deadlock.
    list(Watch.objects.filter(plot__in=set().union(*by_day.values())).order_by("plot_id").select_for_update())
    for day, plot_ids in by_day.items():
        Watch.objects.filter(plot__in=plot_ids).update(
            stale_from=Least(Coalesce("stale_from", Value(day)), Value(day)), changes=F("changes") + 1
        )
