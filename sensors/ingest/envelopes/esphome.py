"""ESPHome: a bare number on PREFIX/sensor/NAME/state, and "nan" for a failed read."""

import re
from typing import Any

from sensors.ingest.envelopes import plain
from sensors.ingest.envelopes.values import Decoded, name

STATUS_TOPICS = r"[^/]+/(status|debug)|(esphome|homeassistant)/(discover/.*|.*/config)"
STATE_TOPIC = re.compile(r"(.+)/sensor/([^/]+)/state")


def read(topic: str, body: Any) -> Decoded | None:
    match = type(body) not in (dict, list) and STATE_TOPIC.fullmatch(topic)
    if not match:
        return None
    value = plain.reading(body)
    value.device, value.field, value.aliases = name(match[1]), name(match[2]), ("", "value", "state")
    return Decoded("ESPHome", [value])
