"""The clock stands at 05:00 on day 20, and the default plot is advised 133.3 minutes a day."""

from django.utils import timezone

from fieldops.alerts.models import Alert
from scheduling.planner import plan_farm
from scheduling.soil.proposals import proposals_for, todays_plans
from tests.scheduling.planning.helpers import day, weather
from tests.sensors.factories import HOUR, feed, make_sensor


def probe(plot, raws, depth_cm=30, slug=None, hours_ago=0, **fields):
    """A tensiometer whose hourly readings end `hours_ago`."""
    sensor = make_sensor(plot, slug=slug or f"{plot.slug}-{depth_cm}", depth_cm=depth_cm, **fields)
    feed(sensor, raws, start=timezone.now() - (len(raws) - 1 + hours_ago) * HOUR)
    return sensor


def around(kpa, hours=80):
    return [kpa + hour % 3 / 10 for hour in range(hours)]


def plan_days(farm, first=20, **values):
    weather(farm, first, 20, **values)
    plan_farm(farm, day(first), day(20))


def proposed(plot):
    proposal = proposals_for(plot.farm, todays_plans(plot.farm, [plot])).get(plot.pk)
    return proposal and proposal.minutes


def alerts(kind):
    return list(Alert.objects.open().filter(kind=kind).values_list("message", flat=True))
