"""A paho client whose socket is buffered.

On its own paho makes three system calls to read a packet and one to acknowledge it, which costs as much as
storing the reading. Here the caller fills and drains the buffers, and paho only parses.
"""

import socket
import ssl
from contextlib import suppress
from io import BytesIO
from typing import Any

from paho.mqtt.client import Client

PUBACK_HEADER = b"\x40\x02"
READ_BYTES = 64 * 1024
NOT_NOW = (BlockingIOError, ssl.SSLWantReadError, ssl.SSLWantWriteError)


class Wire:
    def __init__(self, connected: socket.socket) -> None:
        self.socket = connected
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.setblocking = connected.setblocking
        self.fileno = connected.fileno
        self.unsent = bytearray()
        self._unread, self._filled = BytesIO(), 0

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

    def acknowledge(self, packet_ids: list[int]) -> None:
        self.unsent += b"".join([PUBACK_HEADER + packet_id.to_bytes(2) for packet_id in packet_ids])

    def drain(self) -> None:
        with suppress(*NOT_NOW):
            while self.unsent:
                del self.unsent[: self.socket.send(self.unsent)]

    def recv(self, size: int) -> bytes:
        if received := self._unread.read(size):
            return received
        raise BlockingIOError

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
