"""Finds the values in a JSON object of any shape. Nested names are joined with dots: ANALOG.A0."""

from collections.abc import Iterator
from itertools import islice
from typing import Any

from sensors.ingest.envelopes.values import (
    MAIN_VALUE,
    MAX_VALUES,
    Value,
    When,
    instant,
    name,
    number_and_unit,
)

TIME_KEYS = ("time", "timestamp", "ts")


def flatten(body: Any, time: When = None, device: str = "", *, own_time: bool = True) -> list[Value]:
    """With `own_time`, a time key in the outer object dates its values. One in a list's rows always does."""
    rows = body if type(body) is list else [body]
    found = (value for row in rows if type(row) is dict for value in _row(row, time, device, own_time))
    return list(islice(found, MAX_VALUES + 1))


def _row(row: dict[str, Any], time: When, device: str, own_time: bool) -> Iterator[Value]:
    time_key = _time_key(row) if own_time else None
    if time_key:
        time = instant(row[time_key]) or time
    for key, sent in row.items():
        if key != time_key:
            yield from _walk(name(key), sent, time, device)


def _time_key(row: dict[str, Any]) -> str | None:
    return next((key for key in TIME_KEYS if key in row), None)


def _walk(field: str, sent: Any, time: When, device: str) -> Iterator[Value]:
    if type(sent) is list:
        for index, item in enumerate(sent):
            if type(item) is dict and _time_key(item):
                yield from _row(item, time, device, own_time=True)
            else:
                yield from _walk(name(f"{field}.{index}"), item, time, device)
    elif type(sent) is not dict:
        number, unit = number_and_unit(sent)
        yield Value(field, number, time, device, MAIN_VALUE if field == "value" else (), unit)
    elif "value" in sent:
        number, unit = number_and_unit(sent["value"])
        yield Value(field, number, time, device, (f"{field}.value",), name(sent.get("unit")) or unit)
    else:
        for key, child in sent.items():
            yield from _walk(name(f"{field}.{key}"), child, time, device)
