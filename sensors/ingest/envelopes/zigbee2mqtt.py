"""Zigbee2MQTT: zigbee2mqtt/FRIENDLY NAME. Only `last_seen` tells a cached value from a new one."""

from typing import Any

from sensors.ingest.envelopes.fields import flatten
from sensors.ingest.envelopes.values import Decoded, instant, name

STATUS_TOPICS = r"zigbee2mqtt/(bridge/.*|.+/(availability|set|get))"


def read(topic: str, body: Any) -> Decoded | None:
    if type(body) is not dict or not ("linkquality" in body or topic.startswith("zigbee2mqtt/")):
        return None
    fields = {key: sent for key, sent in body.items() if key != "last_seen"}
    device = name(topic.partition("/")[2])
    return Decoded("Zigbee2MQTT", flatten(fields, instant(body.get("last_seen")), device, own_time=False))
