import logging
import time
from datetime import timedelta

from django.db.models import Q

from fieldops.celery import sweep
from fieldops.farms.models import Farm
from sensors.flow_watch.models import Watch
from sensors.models import Kind, Sensor

logger = logging.getLogger(__name__)

# A live gauge always has new readings, and the faults watched for take days to grow.
REST = timedelta(hours=1)
# Thousands of gauged plots take minutes, which no worker can spare from planning at a stretch.
SWEEP_BUDGET_SECONDS = 20


@sweep(120)
def watch_runs() -> None:
    deadline = time.monotonic() + SWEEP_BUDGET_SECONDS
    gauged = Sensor.objects.filter(kind=Kind.PRESSURE, plot__isnull=False).values("farm")
    for farm in Farm.objects.filter(Q(pk__in=gauged) | Q(pk__in=Watch.objects.values("plot__farm"))):
        from sensors.flow_watch.checks import check_farm

        try:
            check_farm(farm, REST, deadline)
        except Exception:
            logger.exception("The runs of %s could not be checked", farm.slug)
        if time.monotonic() > deadline:
            return
