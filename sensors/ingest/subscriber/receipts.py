"""Tells a redelivery from an honest repeat, for messages that carry no time of their own.

A crash between commit and acknowledgement makes the broker send a message again, flagged as a duplicate and
under the same packet id. So that id and a checksum are committed with the reading, and are kept until the
broker is known to have read the acknowledgement.
"""

from collections import defaultdict, deque
from collections.abc import Iterable
from itertools import islice, starmap

from sensors.ingest.subscriber.rollback import RECEIPT, Trail
from sensors.times import SECOND_US

# Packet ids wrap at 65,535, and a receipt must be gone before its id comes round again.
MAX_RECEIPTS = 32_768
# As NATS stops it drops acknowledgements that it has read but not yet acted on.
RECENT_MESSAGES = 4096
RECENT_US = 5 * SECOND_US


class Rerun:
    """NATS forgets packet ids when it restarts. It redelivers in order, so a place in the old run tells."""

    def __init__(self, checksums: Iterable[int], gapless: bool) -> None:
        self._gapless, self._place = gapless, 0
        self._places: dict[int, deque[int]] = defaultdict(deque)
        for place, checksum in enumerate(checksums):
            self._places[checksum].append(place)

    def includes(self, checksum: int) -> bool:
        places = self._places.get(checksum)
        while places:
            if (place := places.popleft()) >= self._place:
                self._place = place
                return True
        if self._gapless:
            # This one is from beyond the end of the run, and so is all that follows.
            self._places.clear()
        return False


class Receipts:
    def __init__(self, saved: bytes = b"") -> None:
        self.saved = saved
        self._checksums: dict[int, int] = {}
        self._earlier: dict[int, int] = dict(RECEIPT.iter_unpack(saved))
        self._recent: deque[tuple[int, int]] = deque(maxlen=RECENT_MESSAGES)
        self._rerun: Rerun | None = None
        self._trail = Trail()
        self._first_of_connection = True
        self._acknowledged: set[int] = set()
        self._confirming: set[int] = set()

    def __bool__(self) -> bool:
        return bool(self._checksums)

    def packed(self) -> bytes:
        self.not_needed(list(islice(self._checksums, max(0, len(self._checksums) - MAX_RECEIPTS))))
        return b"".join(starmap(RECEIPT.pack, (self._earlier | self._checksums).items()))

    def connected(self, session_present: bool) -> None:
        self._earlier = self._earlier | self._checksums if session_present else {}
        self._checksums, self._acknowledged, self._confirming = {}, set(), set()
        self._rerun, self._first_of_connection = None, session_present
        self._trail.connected(session_present)

    def is_new(self, packet_id: int, checksum: int, flagged_duplicate: bool, arrived_us: int) -> bool:
        """Note a delivery, and say whether it has yet to be stored."""
        if self._first_of_connection:
            self._look_for_restart(packet_id, checksum)
        known = self._checksums.pop(packet_id, None) == checksum
        if self._rerun:
            known = known or (flagged_duplicate and self._rerun.includes(checksum))
        elif self._earlier:
            known = self._earlier.pop(packet_id, None) == checksum or known
        self._checksums[packet_id] = checksum
        self._recent.append((arrived_us, checksum))
        self._acknowledged.discard(packet_id)
        self._confirming.discard(packet_id)
        return not (self._trail.repeats(packet_id, checksum) or (known and flagged_duplicate))

    def _look_for_restart(self, packet_id: int, checksum: int) -> None:
        self._first_of_connection = False
        if packet_id != 1 or self._earlier.get(1) == checksum:
            return
        if self._recent:
            since_us = self._recent[-1][0] - RECENT_US
            self._rerun = Rerun((each for at_us, each in self._recent if at_us >= since_us), gapless=True)
        else:
            self._rerun = Rerun(self._earlier.values(), gapless=False)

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
        self.answered()

    def answered(self) -> None:
        """A broker sends what it has queued before it answers a question."""
        if not self._checksums:
            self._trail.caught_up()

    def forget_earlier(self) -> None:
        """By now the broker has redelivered all that it was going to."""
        self._earlier, self._rerun = {}, None
