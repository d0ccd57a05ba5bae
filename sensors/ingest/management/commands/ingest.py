import signal
from typing import Any

from fieldops.farms.commands import UserCommand
from sensors.ingest.subscriber.ingester import Ingester


class Command(UserCommand):
    help = "Subscribe to the site's MQTT broker and the farms' outside brokers, and store their readings."

    def handle(self, *args: Any, **options: Any) -> None:
        ingester = Ingester()

        def stop(*_: Any) -> None:
            ingester.stopping = True

        signal.signal(signal.SIGINT, stop)
        signal.signal(signal.SIGTERM, stop)
        ingester.run()
