import math
import re
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

from django.utils.translation import gettext as _

from sensors.times import EPOCH

MAX_VALUES = 5000
MAX_NAME_LENGTH = 200
# As seconds this is the year 5138, and as milliseconds 1973.
SMALLEST_MILLISECONDS = 1e11
NUMBER_AND_UNIT = re.compile(
    r"([-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?)(?:\s*([%°]\w?)|\s+([^\W\d][\w/]*))?"
)
# A sensor that names no field takes the value that answers to this.
MAIN_VALUE = ("",)

When = datetime | timedelta | None


class Unusable(Exception):
    """A message that gives no reading. Its text tells the user why."""


@dataclass(slots=True)
class Value:
    """A number in the sender's own unit and sign, or None where the device reports a failed read.

    `time` has no zone if it is the device's local time, is a timedelta from arrival, or is None for arrival.
    """

    field: str
    number: float | None
    time: When = None
    device: str = ""
    aliases: tuple[str, ...] = ()
    unit: str = ""
    fault: int = 0


@dataclass(slots=True)
class Decoded:
    """`frame` is the same for each copy of a radio frame. On a `shared_topic` many devices take turns.

    A sender with a `foreign_zone` is often not set to the farm's time zone, but never sends old readings.
    """

    format: str
    values: list[Value]
    frame: str = ""
    heard_at: datetime | None = None
    shared_topic: bool = False
    foreign_zone: bool = False


def number_and_unit(sent: Any) -> tuple[float | None, str]:
    """A finite number, however a decoder wrote it: 27.35, "27.35" or "27.35 %"."""
    unit = ""
    if type(sent) is str and (match := NUMBER_AND_UNIT.fullmatch(sent.strip())):
        sent, unit = float(match[1]), match[2] or match[3] or ""
    return (sent, unit) if type(sent) is float and math.isfinite(sent) else (None, "")


def instant(sent: Any) -> datetime | None:
    """A time in ISO 8601, or in Unix seconds or milliseconds."""
    if sent is None or sent == "":
        return None
    if type(sent) is str and ":" in sent:
        try:
            return datetime.fromisoformat(sent.strip().upper())
        except ValueError:
            pass
    count, unit = number_and_unit(sent)
    if count is None or unit:
        raise Unusable(_("Its time, %s, is neither ISO 8601 nor Unix seconds or milliseconds.") % shown(sent))
    try:
        return EPOCH + timedelta(seconds=count / 1000 if count >= SMALLEST_MILLISECONDS else count)
    except OverflowError:
        # As plainly a wrong clock as the time that was sent.
        return EPOCH


def name(sent: Any) -> str:
    """A name as text that a page and a database can hold."""
    text = f"{sent:.15g}" if type(sent) is float else sent if type(sent) is str else ""
    text = text[:MAX_NAME_LENGTH]
    return text if text.isprintable() else "".join(c if c.isprintable() else "\ufffd" for c in text)


def shown(sent: Any) -> str:
    return f'"{name(str(sent)[:40])}"'


def part(body: Any, key: str) -> dict[str, Any]:
    """The object under `key`, or an empty one."""
    found = body.get(key) if type(body) is dict else None
    return found if type(found) is dict else {}
