from typing import NamedTuple


class Message(NamedTuple):
    """`retained` marks a broker's replay of a topic's last message, whose age is unknown."""

    topic: str
    payload: bytes
    arrived_us: int
    retained: bool = False
    packet_id: int = 0
