from contextlib import contextmanager

from tests.services.servers import wait_until


@contextmanager
def connected(connection):
    """A client that reconnects, and sends again what was not acknowledged."""
    client = connection.client()
    client.reconnect_delay_set(1, 1)
    client.connect(connection.host, connection.port)
    client.loop_start()
    try:
        wait_until(client.is_connected, "the broker's answer")
        yield client
    finally:
        client.disconnect()
        client.loop_stop()


def published(connection, topic, payload):
    """Whether the broker let `connection` in. It acknowledges even what its ACL refuses."""
    client = connection.client()
    client.connect(connection.host, connection.port)
    verdicts = []
    client.on_connect = lambda _client, _data, _flags, reason, _more: verdicts.append(not reason.is_failure)
    client.loop_start()
    try:
        if wait_until(lambda: verdicts, "the broker's answer")[0]:
            client.publish(topic, payload, qos=1).wait_for_publish(30)
        return verdicts[0]
    finally:
        client.disconnect()
        client.loop_stop()
