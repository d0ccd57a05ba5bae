"""How sheets name a lateral, or a place along one: "L3", "33rd", "Far end", "2/3 down", "25 m"."""

import re
import unicodedata
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from fieldops.tables.cells import DATE, name_key
from fieldops.tables.dates import MONTHS


class Distance(NamedTuple):
    """From the lateral's inlet."""

    metres: float


# A number, or a share of the way from the first to the last, or a distance.
Place = int | Fraction | Distance

ENDS = {
    **dict.fromkeys(["head", "first", "start", "inlet", "near", "inicio", "primero", "primer"], Fraction(0)),
    **dict.fromkeys(["middle", "mid", "centre", "center", "medio"], Fraction(1, 2)),
    **dict.fromkeys(["tail", "last", "end", "far", "final", "ultimo"], Fraction(1)),
}
LATERAL_WORDS = "lateral|lat|line|linea|row|ramal|l|r"
EMITTER_WORDS = "emitter|dripper|gotero|emisor|position|posicion|pos|can|e|g|p|c"
FILLERS = "no|num|number|n|at|down|along|of|the|way"
MAX_LENGTH = 60
NUMBERED = re.compile(r"(-?\d{1,6})(?:[.,]0{1,2})?")
SHARE = re.compile(r"(?<!\d)([1-9])[/⁄]([2-9])(?!\d)|(?<![\d.,])(100|\d\d?) ?%")
METRES = re.compile(r"(\d{1,4}(?:[.,]\d\d?)?) ?m")


def lateral_place(cell: str) -> Place | None:
    return _place(cell[:MAX_LENGTH], LATERAL_WORDS)


def emitter_place(cell: str) -> Place | None:
    if distance := METRES.fullmatch(cell):
        return Distance(float(distance[1].replace(",", ".")))
    if re.fullmatch("[A-F]", cell):
        return ord(cell) - ord("A") + 1
    return _place(cell[:MAX_LENGTH], EMITTER_WORDS)


@lru_cache(maxsize=4096)
def _place(cell: str, own_words: str) -> Place | None:
    # The sign and the decimals would be lost in the key.
    if whole := NUMBERED.fullmatch(cell):
        return int(whole[1])
    text = unicodedata.normalize("NFKC", cell).replace("º", "")
    if share := share_behind_date(text):
        return share
    written = SHARE.search(text)
    words = re.findall(r"\d+|[^\W\d_]+", name_key(SHARE.sub(" ", text, 1)))
    rest = [word for word in words if not re.fullmatch(f"{own_words}|{FILLERS}|st|nd|rd|th", word)]
    if written:
        share = Fraction(int(written[1] or written[3]), int(written[2] or 100))
        return share if not rest and share <= 1 else None
    if len(rest) == 1 and rest[0].isascii() and rest[0].isdigit():
        return int(rest[0])
    return ENDS.get(rest[0]) if rest and rest[1:] in ([], ["end"]) else None


def share_behind_date(cell: str) -> Fraction | None:
    """A spreadsheet turns a typed 1/3 into 3 January or 1 March."""
    parts = [MONTHS.get(word, word) for word in name_key(cell).split("_")]
    if DATE.fullmatch(cell):
        parts = [part for part in parts if len(str(part)) < 4]
    elif not any(isinstance(part, int) for part in parts):
        return None
    if len(parts) != 2 or not all(str(part).isdecimal() for part in parts):
        return None
    low, high = sorted(map(int, parts))
    return Fraction(low, high) if 0 < low < high <= 4 else None
