import json
from typing import Any

from django.utils.translation import gettext_lazy as _

from sensors.ingest.envelopes.values import Unusable

MAX_PAYLOAD_BYTES = 256 * 1024
MAX_DEPTH = 16
TOO_DEEP = _("It is nested more than %d levels deep.")
# Whole numbers are read as floats, so one of a thousand digits is merely infinite.
_decode = json.JSONDecoder(parse_int=float).raw_decode


def parse(payload: bytes) -> Any:
    """The payload as JSON, or as text if it is not meant as JSON."""
    if len(payload) > MAX_PAYLOAD_BYTES:
        raise Unusable(_("It is larger than %d KB.") % (MAX_PAYLOAD_BYTES // 1024))
    try:
        # Firmware in C often sends its buffer's closing NUL.
        text = payload.decode().strip("\ufeff\0 \t\r\n")
    except UnicodeDecodeError:
        raise Unusable(_("It is not UTF-8 text. Set the device or network server to send JSON.")) from None
    try:
        body, end = _decode(text)
        if end < len(text):
            raise json.JSONDecodeError("Extra data", text, end)
    except RecursionError:
        raise Unusable(TOO_DEEP % MAX_DEPTH) from None
    except json.JSONDecodeError as error:
        if text.startswith(("{", "[")):
            reason = _("It is not valid JSON: %(fault)s (character %(place)d).")
            raise Unusable(reason % {"fault": error.msg, "place": error.pos + 1}) from None
        return text
    if text.count("{") + text.count("[") > MAX_DEPTH and _deeper_than(MAX_DEPTH, body):
        raise Unusable(TOO_DEEP % MAX_DEPTH)
    return body


def _deeper_than(levels: int, body: Any) -> bool:
    if type(body) not in (dict, list):
        return False
    children = body.values() if type(body) is dict else body
    return levels == 0 or any(_deeper_than(levels - 1, child) for child in children)
