"""rtl_433: every radio sensor in range, the neighbours' too, on rtl_433/HOST/events."""

from typing import Any

from sensors.ingest.envelopes.fields import flatten
from sensors.ingest.envelopes.values import Decoded, name

STATUS_TOPICS = r"rtl_433/[^/]+/(states|availability|devices/.*)"
IDENTITY = ("model", "id", "channel")


def read(topic: str, body: Any) -> Decoded | None:
    if type(body) is not dict or "model" not in body:
        return None
    if not ("mic" in body or topic.startswith("rtl_433/") or topic.endswith("/events")):
        return None
    device = name("/".join(name(body[key]) for key in IDENTITY if key in body))
    fields = {key: sent for key, sent in body.items() if key not in IDENTITY}
    # A sensor sends each burst several times, and the copies are alike to the second.
    frame = ascii(body) if "time" in body else ""
    return Decoded("rtl_433", flatten(fields, None, device), frame, shared_topic=True, foreign_zone=True)
