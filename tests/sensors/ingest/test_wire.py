import random
from unittest.mock import Mock

import pytest
from paho.mqtt.client import Client
from paho.mqtt.enums import CallbackAPIVersion

from sensors.ingest.subscriber.link import Link
from sensors.ingest.subscriber.receipts import Receipts
from sensors.ingest.subscriber.wire import BufferedClient, Wire

PING_ANSWER = b"\xd0\x00"


def connect(client_class):
    wire = Wire(Mock(send=len))
    client = client_class(CallbackAPIVersion.VERSION2, "test", manual_ack=True)
    client.wire, client._create_socket = wire, lambda: wire
    client.max_inflight_messages = 0
    client.connect("127.0.0.1")
    wire.unsent.clear()
    return client


@pytest.mark.parametrize("longest_read", [3, 200, 60_000])
def test_what_paho_packs_is_read_back_however_the_stream_is_cut(longest_read):
    chance, sender, sent = random.Random(longest_read), connect(Client), []
    # Lengths take a second byte from 128, and a third from 16,384. A payload may look like packets.
    for size in [0, 1, *range(115, 130), 5000, 16_376, 16_377, 16_380, *chance.choices(range(60), k=100)]:
        topic, payload = chance.choice(["a/b", "a/b", "naïve"]), (b"\x32\x06\0\x01a\0\x011" * size)[:size]
        qos, retain = chance.choice([0, 1, 1, 1]), chance.random() < 0.2
        packet_id = sender.publish(topic, payload, qos, retain).mid
        sent.append((topic, payload, retain, packet_id * qos))
        sender.wire.unsent += PING_ANSWER * (chance.random() < 0.1)
    link, stream = Link(connect(BufferedClient), Receipts()), sender.wire.unsent

    def receive(_most):
        if not stream:
            raise BlockingIOError
        piece = bytes(stream[: chance.randint(1, longest_read)])
        del stream[: len(piece)]
        return piece

    link.wire.socket.recv = receive
    link.exchange()
    assert [(each.topic, each.payload, each.retained, each.packet_id) for each in link.waiting] == sent
