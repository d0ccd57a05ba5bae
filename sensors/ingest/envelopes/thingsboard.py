"""ThingsBoard telemetry: {"ts": ..., "values": {...}}, a list of these, or a gateway's lists by device."""

from typing import Any

from sensors.ingest.envelopes.fields import flatten
from sensors.ingest.envelopes.values import Decoded, Value, instant, name, part


def read(topic: str, body: Any) -> Decoded | None:
    rows = body if type(body) is list else [body]
    if all(part(row, "values") and row.keys() <= {"ts", "values"} for row in rows):
        # Neither payload nor standard topic names the device, so each is given a topic .../DEVICE/telemetry.
        device = topic.removesuffix("/telemetry").rpartition("/")[2]
        return Decoded("ThingsBoard", _values(rows, name(device)))
    if type(body) is dict and _is_gateway(topic, body):
        values = [value for device, rows in body.items() for value in _values(rows, name(device))]
        return Decoded("ThingsBoard gateway", values, shared_topic=True)
    return None


def _is_gateway(topic: str, body: dict[str, Any]) -> bool:
    if not body or not all(type(rows) is list for rows in body.values()):
        return False
    dated = any(part(row, "values") for rows in body.values() for row in rows)
    return dated or topic.endswith("gateway/telemetry")


def _values(rows: list[Any], device: str) -> list[Value]:
    values = []
    for row in rows:
        if fields := part(row, "values"):
            values += flatten(fields, instant(row.get("ts")), device, own_time=False)
        else:
            values += flatten(row, None, device)
    return values
