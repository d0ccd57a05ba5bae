from django.db.models import QuerySet

from sensors.models import Sensor


def settle(sensors: QuerySet[Sensor]) -> None:
    """Bring the marks and daily totals of `sensors` up to date."""
