import json
import time

from sensors.ingest.brokers.publishing import publish
from sensors.ingest.models import Session, UnusedMessage
from sensors.models import Reading
from tests.services.brokers import Nats
from tests.services.servers import wait_until

TOPIC = "fieldops/home/meter"
JUNE_FIRST = 1_748_736_000
NATS_REDELIVERS_WITHIN_SECONDS = 6


def run_until(ingester, condition, what="the condition"):
    def stepped():
        ingester.step()
        return condition()

    return wait_until(stepped, what, every=0)


def subscribe(ingester):
    listening = Session.objects.filter(broker=None, problem="", checked_at__isnull=False)
    run_until(ingester, listening.exists, "the subscription")


def raws():
    return sorted(Reading.objects.values_list("raw", flat=True))


def has(count):
    return lambda: Reading.objects.count() >= count


def send_mixed(numbers):
    """A third carry a time, a third are bare and all different, and a third are the same bare number."""
    forms = [lambda n: json.dumps({"value": n, "time": JUNE_FIRST + n}), str, lambda n: "0"]
    publish((TOPIC, forms[number % 3](number)) for number in numbers)


def mixed_raws(count):
    return sorted(0 if number % 3 == 2 else number for number in range(count))


def settle(broker, count, wait):
    """Wait for `count` readings, and then for all that the broker might yet send again."""
    wait(has(count), f"{count} readings")
    if isinstance(broker, Nats):
        redelivered_at = time.monotonic() + NATS_REDELIVERS_WITHIN_SECONDS
        wait(lambda: time.monotonic() > redelivered_at, "redeliveries")
    publish([("the/end", "")])
    wait(UnusedMessage.objects.filter(topic="the/end").exists, "the end of the queue")
