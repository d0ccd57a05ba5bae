"""A paho client whose socket is buffered.

On its own paho makes three system calls to read a packet and one to acknowledge it, which costs as much as
storing the reading. Here the caller fills and drains the buffers. The usual packet, a short QoS 1 message
that has arrived whole, is unpacked here too; paho parses all others.
"""

import socket
import ssl
from collections.abc import Iterator
from contextlib import suppress
from io import BytesIO
from typing import Any, NamedTuple

from paho.mqtt.client import Client

PUBACK_HEADER = b"\x40\x02"
PUBLISH_QOS_1, DUPLICATE, RETAINED = 0x32, 0x08, 0x01
READ_BYTES = 64 * 1024
NOT_NOW = (BlockingIOError, ssl.SSLWantReadError, ssl.SSLWantWriteError)


class Packet(NamedTuple):
    """The fields of paho's MQTTMessage."""

    topic: str
    payload: bytes
    mid: int
    dup: bool
    retain: bool
    qos: int = 1


class Wire:
    def __init__(self, connected: socket.socket) -> None:
        self.socket = connected
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.setblocking = connected.setblocking
        self.fileno = connected.fileno
        self.unsent = bytearray()
        self._unread, self._filled = BytesIO(), 0
        self._within_packet = False

    def fill(self) -> int:
        """Take what has arrived, and return its size."""
        try:
            received = self.socket.recv(READ_BYTES)
        except NOT_NOW:
            return 0
        if not received:
            raise ConnectionError("The broker closed the connection.")
        self._unread, self._filled = BytesIO(received), len(received)
        return self._filled

    def has_unread(self) -> bool:
        return self._unread.tell() < self._filled

    def usual_packets(self) -> Iterator[Packet]:
        """Read up to the first packet that is for paho."""
        received, start = self._unread.getvalue(), self._unread.tell()
        while not self._within_packet and start + 5 <= self._filled:
            flags, size, body = received[start], received[start + 1], start + 2
            if flags & ~(DUPLICATE | RETAINED) != PUBLISH_QOS_1:
                return
            if size > 127:
                if received[body] > 127:
                    return
                size, body = size - 128 + 128 * received[body], body + 1
            end, id_at = body + size, body + 2 + 256 * received[body] + received[body + 1]
            topic = received[body + 2 : id_at]
            if not (id_at + 2 <= end <= self._filled and topic and topic.isascii()):
                return
            start = self._unread.seek(end)
            packet_id = 256 * received[id_at] + received[id_at + 1]
            dup, retain = bool(flags & DUPLICATE), bool(flags & RETAINED)
            yield Packet(topic.decode(), received[id_at + 2 : end], packet_id, dup, retain)

    def acknowledge(self, packet_ids: list[int]) -> None:
        self.unsent += b"".join([PUBACK_HEADER + packet_id.to_bytes(2) for packet_id in packet_ids])

    def drain(self) -> None:
        with suppress(*NOT_NOW):
            while self.unsent:
                del self.unsent[: self.socket.send(self.unsent)]

    def recv(self, size: int) -> bytes:
        received = self._unread.read(size)
        self._within_packet = not received
        if not received:
            raise BlockingIOError
        return received

    def send(self, packet: bytes) -> int:
        self.unsent += packet
        return len(packet)

    def close(self) -> None:
        with suppress(OSError):
            self.drain()
        self.socket.close()


class BufferedClient(Client):
    wire: Wire

    def _create_socket(self) -> Any:
        connected: Any = super()._create_socket()
        self.wire = Wire(connected)
        return self.wire
