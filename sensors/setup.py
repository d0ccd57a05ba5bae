"""Adding and changing sensors and their calibrations."""

from django.core.exceptions import ValidationError
from django.db import connection, transaction
from django.db.models import Model

from fieldops.errors import InputError
from fieldops.farms.access import require
from fieldops.farms.models import User
from fieldops.farms.roles import Can
from sensors.models import Calibration, Review, Sensor
from sensors.times import END_OF_TIME_US


def _validate(row: Model) -> None:
    try:
        row.full_clean()
    except ValidationError as error:
        problems = [f"{key}: {text}" for key, texts in error.message_dict.items() for text in texts]
        raise InputError(f"The {row._meta.verbose_name} was not saved.", problems) from None


@transaction.atomic
def save_sensor(sensor: Sensor, user: User | None) -> None:
    require(user, sensor.farm, Can.TUNE)
    if sensor.topic and connection.vendor == "postgresql":
        # Two farms that claim one topic at the same moment take turns, so the second sees the first.
        with connection.cursor() as cursor:
            cursor.execute("SELECT pg_advisory_xact_lock(hashtext('sensor topics'))")
    _validate(sensor)
    sensor.save()
    Review.objects.create(sensor=sensor, first_us=0, last_us=END_OF_TIME_US)


@transaction.atomic
def save_calibration(calibration: Calibration, user: User | None) -> None:
    require(user, calibration.sensor.farm, Can.TUNE)
    calibration.normalise()
    _validate(calibration)
    calibration.save()
    calibration.sensor.save(update_fields=["changed_at"])
    Review.objects.create(sensor=calibration.sensor, first_us=0, last_us=END_OF_TIME_US)
