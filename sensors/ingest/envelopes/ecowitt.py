"""ecowitt2mqtt: one flat object. Its units do not show, and are imperial by default."""

from datetime import UTC
from typing import Any

from sensors.ingest.envelopes.fields import flatten
from sensors.ingest.envelopes.values import Decoded, instant, name

OWN_KEYS = {"dailyrain", "dailyrainin", "drain_piezo", "soilmoisture1", "stationtype"}


def read(topic: str, body: Any) -> Decoded | None:
    if type(body) is not dict or OWN_KEYS.isdisjoint(body):
        return None
    # Only the gateway's raw data has a time, and it may be the word "now".
    sent = body.get("dateutc")
    time = instant(sent) if sent != "now" else None
    if time and not time.tzinfo:
        time = time.replace(tzinfo=UTC)
    return Decoded("Ecowitt", flatten(body, time, name(topic.rpartition("/")[2])))
