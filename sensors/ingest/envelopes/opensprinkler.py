"""OpenSprinkler: PREFIX/station/INDEX. The event that ends a run says how many seconds it lasted."""

import re
from typing import Any

from sensors.ingest.envelopes.values import Decoded, Value, name, number_and_unit

STATUS_TOPICS = r"opensprinkler/(availability|system|raindelay|weather|sensor\d)"
STATION_TOPIC = re.compile(r"(.+)/(station/\d{1,3})")


def read(topic: str, body: Any) -> Decoded | None:
    match = type(body) is dict and "state" in body and STATION_TOPIC.fullmatch(topic)
    if not match:
        return None
    # A duration in the event that starts a run is only what the controller intends.
    if body["state"] != 0:
        return Decoded("OpenSprinkler", [])
    device, station = name(match[1]), match[2]
    values = [Value(f"{station}.state", 0.0, None, device, ("state",))]
    if "duration" in body:
        seconds = number_and_unit(body["duration"])[0]
        values.append(Value(f"{station}.duration", seconds, None, device, ("", "duration"), "s"))
    return Decoded("OpenSprinkler", values)
