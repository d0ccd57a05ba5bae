"""Picks a sensor's values out of a decoded message, and settles when each was measured."""

from datetime import datetime
from zoneinfo import ZoneInfo

from django.utils import timezone
from django.utils.translation import gettext as _

from fieldops.agronomy.units import convert, find_unit
from sensors.ingest.envelopes.values import Decoded, Unusable, Value
from sensors.models import Calibration, Sensor
from sensors.times import to_us

MAX_NAMES_LISTED = 12
MAX_DEVICE_LENGTH = 100
NEGATION = {"type": "linear", "slope": -1.0, "offset": 0.0}


def as_sent(calibration: Calibration) -> bool:
    """Whether the calibration's unit is that of the number sent: no curve changes it, but for its sign."""
    return calibration.signal_curve in ({}, NEGATION)


def answers_to(sensor: Sensor, value: Value) -> bool:
    if sensor.field not in value.aliases and sensor.field != value.field:
        return False
    return not (sensor.device and value.device) or value.device.lower() == sensor.device.lower()


def values_for(sensor: Sensor, decoded: Decoded) -> list[Value]:
    """Raises Unusable where they cannot be told from another device's, or are in another unit."""
    values = [value for value in decoded.values if answers_to(sensor, value)]
    if len(values) > 1 and len(devices := {value.device for value in values}) > 1 and not sensor.device:
        reason = _("It is from several devices: %(devices)s. Choose one for %(sensor)s.")
        raise Unusable(reason % {"devices": listed(devices), "sensor": sensor})
    if values and decoded.shared_topic and not sensor.device:
        _keep_to(sensor, values[0].device)
    for value in values:
        if value.unit:
            _check_unit(sensor, value.unit)
    return values


def why_none(sensors: list[Sensor], decoded: Decoded) -> str:
    devices = {value.device for value in decoded.values} - {""}
    known = {device.lower() for device in devices}
    if devices and all(sensor.device and sensor.device.lower() not in known for sensor in sensors):
        return _("No sensor is set up for the device %s.") % listed(devices)
    fields = listed({value.field for value in decoded.values})
    wanted = {sensor.field for sensor in sensors} - {""}
    lack = (
        _("It has no field %s.") % listed(wanted) if wanted else _("No field is chosen for %s.") % sensors[0]
    )
    return lack + " " + _("It has: %s.") % fields


def listed(names: set[str]) -> str:
    first = sorted(names)[:MAX_NAMES_LISTED]
    return ", ".join(first) + (", ..." if len(names) > len(first) else "")


def _keep_to(sensor: Sensor, device: str) -> None:
    """Without this, a neighbour's probe of the same model would feed the same sensor."""
    if len(device) > MAX_DEVICE_LENGTH:
        raise Unusable(_("The device's name is longer than %d characters.") % MAX_DEVICE_LENGTH)
    sensor.device = device
    Sensor.objects.filter(pk=sensor.pk, device="").update(device=sensor.device, changed_at=timezone.now())


def _check_unit(sensor: Sensor, unit: str) -> None:
    calibration, quantity = sensor.converter.calibrations[-1], sensor.traits.quantity
    if unit == calibration.unit or not as_sent(calibration) or not find_unit(unit, quantity):
        return
    if convert(1.0, unit, quantity) != convert(1.0, calibration.unit, quantity):
        reason = _("Its value is in %(sent)s, but the unit of %(sensor)s is %(unit)s.")
        raise Unusable(reason % {"sent": unit, "sensor": sensor, "unit": calibration.unit})


def stated_us(time: datetime, sensor: Sensor, decoded: Decoded, arrived_us: int) -> int | None:
    """The instant that a device's clock shows, or None if its zone cannot be known."""
    if time.tzinfo:
        return to_us(time)
    if decoded.foreign_zone and not sensor.device_timezone:
        return None
    zone = ZoneInfo(sensor.device_timezone or sensor.farm.timezone)
    # When clocks go back an hour comes twice. The one nearer to arrival is meant.
    instants = (to_us(time.replace(tzinfo=zone, fold=fold)) for fold in (0, 1))
    return min(instants, key=lambda instant: abs(instant - arrived_us))
