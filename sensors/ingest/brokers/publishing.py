import time
from collections.abc import Callable, Iterable
from typing import Any

from paho.mqtt.client import Client

from sensors.ingest.brokers.connection import Connection, site_connection

PATIENCE_SECONDS = 30.0
WINDOW = 200


class BrokerUnavailable(OSError):
    """The broker cannot be reached, refused the login or stopped answering."""


def publish(
    messages: Iterable[tuple[str, str | bytes]], *, retain: bool = False, to: Connection | None = None
) -> int:
    """Send each (topic, payload) at QoS 1, and return how many once the broker has taken them all."""
    connection = to or site_connection()
    client = connection.client()
    client.max_inflight_messages = WINDOW
    answers: list[Any] = []
    sent = taken = 0

    def count(*_: Any) -> None:
        nonlocal taken
        taken += 1

    client.on_connect = lambda _client, _data, _flags, reason, _properties: answers.append(reason)
    client.on_publish = count
    try:
        client.connect(connection.host, connection.port)
        _run_until(client, lambda: bool(answers))
        if answers[0].is_failure:
            raise ConnectionRefusedError(answers[0])
        for topic, payload in messages:
            _run_until(client, lambda: sent - taken < WINDOW)  # noqa: B023
            client.publish(topic, payload, qos=1, retain=retain)
            sent += 1
        _run_until(client, lambda: taken == sent)
    except OSError as error:
        raise BrokerUnavailable(f"Cannot publish to {connection}: {error}") from error
    finally:
        client.disconnect()
    return sent


def _run_until(client: Client, done: Callable[[], bool]) -> None:
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not done():
        if client.loop(0.5) and not done():
            raise ConnectionError("the broker closed the connection")
        if time.monotonic() > deadline:
            raise TimeoutError("the broker does not answer")
