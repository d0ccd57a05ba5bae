from tests.services.servers import wait_until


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
