import logging
import time
from typing import Any

from django.conf import settings
from django.utils import timezone

from fieldops.errors import InputError
from fieldops.farms.commands import UserCommand
from fieldops.farms.models import Farm
from scheduling.demo.devices import Devices
from scheduling.demo.records import record_weather
from scheduling.demo.story import SLUG
from sensors.ingest.brokers.publishing import publish

logger = logging.getLogger(__name__)
INTERVAL_SECONDS = 30


class Command(UserCommand):
    help = "Part of `demo`: publishes the simulated devices' readings to the broker."

    def handle(self, *args: Any, **options: Any) -> None:
        if not settings.DEMO:
            raise InputError("This would put simulated data beside real data. Run `demo` instead.")
        farm = Farm.objects.get(slug=SLUG, simulated=True)
        weather_day = farm.today()
        while True:
            devices = Devices(farm)
            if weather_day != farm.today():
                weather_day = farm.today()
                record_weather(farm, devices.story)
            try:
                publish(devices.messages(timezone.now()))
            except OSError as error:
                logger.warning("The simulated devices cannot publish: %s", error)
            time.sleep(INTERVAL_SECONDS)
