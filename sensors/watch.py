"""Alerts for sensors that have gone silent or send nothing that can be used."""

from django.db.models import Exists, OuterRef
from django.utils.translation import gettext as _

from fieldops.alerts.lifecycle import Finding, sync_alerts
from fieldops.farms.models import Farm
from sensors.latest import Status, statuses, with_latest
from sensors.models import Quality, Reading
from sensors.times import HOUR_US, now_us

SILENT, FAULTY = "sensor_silent", "sensor_fault"
# One failed read is not worth a message.
FAULTY_AFTER_US = HOUR_US


def watch_sensors(farm: Farm) -> None:
    lately = Reading.objects.filter(sensor=OuterRef("pk"), time_us__gt=now_us() - FAULTY_AFTER_US)
    sensors = with_latest(farm.sensor_set.filter(active=True)).annotate(
        worked_lately=Exists(lately.filter(quality=Quality.OK))
    )
    silent, faulty = [], []
    for status in statuses(sensors):
        if status.silent and status.reading:
            heard = status.reading.time.astimezone(farm.zone)
            text = _("has sent nothing with a believable time since %s.") % f"{heard:%Y-%m-%d %H:%M}"
            silent.append(_finding(status, f"{text} {_('Check its battery, signal and clock.')}"))
        elif status.quality and not vars(status.sensor)["worked_lately"]:
            text = _("is marked “%s”, so plans ignore it.") % status.quality.label
            faulty.append(_finding(status, f"{text} {status.quality.advice}"))
    sync_alerts(farm, SILENT, silent)
    sync_alerts(farm, FAULTY, faulty)


def _finding(status: Status, text: str) -> Finding:
    sensor = status.sensor
    message = _("Sensor %(name)s %(state)s") % {"name": sensor, "state": text}
    return Finding(str(sensor.pk), message, sensor.plot_id, sensor.get_absolute_url())
