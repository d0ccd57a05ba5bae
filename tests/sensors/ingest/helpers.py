import json
from datetime import UTC, datetime
from pathlib import Path

from sensors.ingest import unused
from sensors.ingest.delivery import deliver
from sensors.ingest.message import Message
from sensors.ingest.models import UnusedMessage
from sensors.ingest.routes import Routes
from sensors.times import SECOND_US, to_us

# Constructed in the devices' formats, not captured.
SAMPLES = {
    path.stem: json.loads(path.read_text()) for path in sorted(Path(__file__).with_name("messages").iterdir())
}
ARRIVAL = datetime(2026, 6, 15, 6, 55, tzinfo=UTC)
ARRIVED_US = to_us(ARRIVAL)


def message(topic, payload, seconds_later=0, retained=False):
    text = payload if isinstance(payload, str | bytes) else json.dumps(payload)
    data = text if isinstance(text, bytes) else text.encode()
    return Message(topic, data, ARRIVED_US + seconds_later * SECOND_US, retained)


def sample(name, **options):
    return message(
        SAMPLES[name]["topic"], SAMPLES[name]["payload"], **{"retained": SAMPLES[name]["retain"], **options}
    )


def receive(*messages, routes=None):
    outcome = deliver(messages, routes or Routes())
    unused.keep(outcome.unused)
    return outcome


def readings(sensor):
    """(seconds after ARRIVAL, raw, quality) in order of time."""
    return [
        (round((row.time_us - ARRIVED_US) / SECOND_US, 3), row.raw, row.get_quality_display())
        for row in sensor.readings.order_by("time_us")
    ]


def reasons():
    return list(UnusedMessage.objects.order_by("pk").values_list("reason", flat=True))
