from typing import Any

from django.db.models import F, Value
from django.db.models.functions import Coalesce, Least

from sensors.flow_watch.models import Watch
from sensors.models import Kind, Sensor
from sensors.times import day_of

WATCHED_KINDS = (Kind.PRESSURE, Kind.FLOW, Kind.WATER_METER)


def mark_stale(sensor: Sensor, first_us: int, **_signal: Any) -> None:
    """A plot with no watch yet needs no mark: its first check reads everything."""
    if sensor.kind in WATCHED_KINDS and sensor.plot_id:
        day = Value(day_of(max(first_us, 0), sensor.farm.zone))
        Watch.objects.filter(plot=sensor.plot_id).update(
            stale_from=Least(Coalesce("stale_from", day), day), changes=F("changes") + 1
        )
