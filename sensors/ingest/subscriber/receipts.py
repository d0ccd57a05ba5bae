"""Tells a redelivery from an honest repeat, for messages that carry no time of their own.

A crash between commit and acknowledgement makes the broker send a message again, flagged as a duplicate and
under the same packet id. So that id and a checksum are committed with the reading, and are kept until the
broker is known to have read the acknowledgement.
"""

import struct
from collections.abc import Iterable
from itertools import islice, starmap

RECEIPT = struct.Struct("!HI")
# Packet ids wrap at 65,535, and a receipt must be gone before its id comes round again.
MAX_RECEIPTS = 32_768


class Receipts:
    def __init__(self, saved: bytes = b"") -> None:
        self.saved = saved
        self._checksums: dict[int, int] = {}
        self._earlier: dict[int, int] = dict(RECEIPT.iter_unpack(saved))
        self._renumbered: dict[int, list[int]] = {}
        self._first_of_connection = True
        self._acknowledged: set[int] = set()
        self._confirming: set[int] = set()

    def __bool__(self) -> bool:
        return bool(self._checksums)

    def packed(self) -> bytes:
        for packet_id in list(islice(self._checksums, max(0, len(self._checksums) - MAX_RECEIPTS))):
            del self._checksums[packet_id]
        return b"".join(starmap(RECEIPT.pack, (self._earlier | self._checksums).items()))

    def connected(self, session_present: bool) -> None:
        self._earlier = self._earlier | self._checksums if session_present else {}
        self._checksums, self._renumbered = {}, {}
        self._acknowledged, self._confirming = set(), set()
        self._first_of_connection = True

    def is_new(self, packet_id: int, checksum: int, flagged_duplicate: bool) -> bool:
        """Note a delivery, and say whether it has yet to be stored."""
        known = self._checksums.pop(packet_id, None) == checksum
        self._checksums[packet_id] = checksum
        self._acknowledged.discard(packet_id)
        self._confirming.discard(packet_id)
        if self._earlier and not known:
            known = self._came_earlier(packet_id, checksum, flagged_duplicate)
        return not (known and flagged_duplicate)

    def _came_earlier(self, packet_id: int, checksum: int, flagged_duplicate: bool) -> bool:
        # NATS forgets packet ids when it restarts, and counts from 1 again. Only the contents can tell then.
        if self._first_of_connection and packet_id == 1 and self._earlier.get(1) != checksum:
            for earlier_id, earlier_checksum in self._earlier.items():
                self._renumbered.setdefault(earlier_checksum, []).append(earlier_id)
        self._first_of_connection = False
        if not self._renumbered:
            return self._earlier.pop(packet_id, None) == checksum
        if flagged_duplicate and self._renumbered.get(checksum):
            del self._earlier[self._renumbered[checksum].pop()]
            return True
        return False

    def not_needed(self, packet_ids: Iterable[int]) -> None:
        for packet_id in packet_ids:
            self._checksums.pop(packet_id, None)

    def acknowledged(self, packet_ids: Iterable[int]) -> None:
        self._acknowledged.update(self._checksums.keys() & packet_ids)

    def start_confirming(self) -> bool:
        """Whether to ask the broker a question, whose answer will show that it read the acknowledgements."""
        if not self._acknowledged:
            return False
        self._confirming, self._acknowledged = self._acknowledged, set()
        return True

    def confirmed(self) -> None:
        self.not_needed(self._confirming)
        self._confirming = set()

    def forget_earlier(self) -> None:
        """By now the broker has redelivered all that it was going to."""
        self._earlier, self._renumbered = {}, {}
