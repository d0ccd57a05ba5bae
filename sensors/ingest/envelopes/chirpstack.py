"""ChirpStack v4 with JSON events: application/APPLICATION/device/EUI/event/up."""

from typing import Any

from sensors.ingest.envelopes.lorawan import uplink
from sensors.ingest.envelopes.values import Decoded, instant, name, part

SERVER = "ChirpStack"
STATUS_TOPICS = (
    r"application/[^/]+/device/[^/]+/(event/(join|ack|txack|log|status|location|integration)|command/.*)"
    r"|[^/]+/gateway/[0-9a-f]{16}/.*"
)


def read(topic: str, body: Any) -> Decoded | None:
    identity = part(body, "deviceInfo")
    if "devEui" not in identity:
        return None
    fields = part(body, "object")
    if not (fields or body.get("fPort")):
        return Decoded(SERVER, [])
    # The deduplicationId is no use here: a frame that is sent again gets a new one.
    frame = [body.get("devAddr"), body.get("fCnt"), body.get("data")]
    return uplink(SERVER, name(identity["devEui"]), instant(body.get("time")), fields, frame)
