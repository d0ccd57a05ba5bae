"""The words that audit sheets use."""

import re
import unicodedata
from dataclasses import replace
from fractions import Fraction

from django.utils.translation import gettext_lazy as _

from fieldops.farms.plot_names import PLOT_FIELD
from fieldops.tables.cells import name_key
from fieldops.tables.header import DATE_NAMES, MOMENT_NAMES, Column
from fieldops.tables.mapping import Field, recognise

FIELDS = {
    "plot": PLOT_FIELD,
    "date": Field(_("Date"), names=" ".join(DATE_NAMES | MOMENT_NAMES | {"audit_date"})),
    "lateral": Field(_("Lateral"), names="laterals lateral_no lateral_number line row linea ramal"),
    "emitter": Field(
        _("Emitter"), names="emitters emitter_no emitter_number dripper position gotero emisor posicion"
    ),
    "volume_ml": Field(
        _("Volume caught"), "volume", "mL", "volume volumes vol catch caught ml litres liters volumen"
    ),
    "minutes": Field(
        _("Catch time"), "duration", "min",
        "min mins minutos seconds secs sec segundos duration time catch_time collection_time tiempo duracion",
    ),
    "flow_lph": Field(
        _("Flow, if no volume"), "flow", "L/h", "flow flows flow_rate discharge q lph l_h caudal"
    ),
    "pressure_kpa": Field(_("Pressure"), "pressure", "kPa", "pressure presion kpa bar psi"),
}  # fmt: skip

LATERAL = re.compile(r"(?:(?:lateral|lat|line|linea|row|ramal|l|r)_?)?(\d{1,6})")
EMITTER = re.compile(r"(?:(?:emitter|dripper|gotero|emisor|position|pos|can|e|g|p|c)_?)?(\d{1,6})")
PLACES = {
    **dict.fromkeys(["head", "first", "start", "inlet", "inicio", "primero"], Fraction(0)),
    **dict.fromkeys(["middle", "mid", "medio"], Fraction(1, 2)),
    **dict.fromkeys(["tail", "last", "end", "final", "ultimo"], Fraction(1)),
}


def _numbered(cell: str, pattern: re.Pattern[str]) -> int | None:
    # The sign and the decimals would be lost in the key.
    if whole := re.fullmatch(r"(-?\d{1,6})(?:[.,]0{1,2})?", cell):
        return int(whole[1])
    found = pattern.fullmatch(name_key(cell))
    return int(found[1]) if found else None


def lateral_number(cell: str) -> int | None:
    """3 for "3", "L3" or "Lateral 3"."""
    return _numbered(cell, LATERAL)


def emitter_place(cell: str) -> int | Fraction | None:
    """An emitter's number, or the share of the way along its lateral for "head", "1/3" or "tail"."""
    if share := re.fullmatch(r"([1-9])[/⁄]([2-9])", unicodedata.normalize("NFKC", cell)):
        return Fraction(int(share[1]), int(share[2]))
    return PLACES.get(name_key(cell), _numbered(cell, EMITTER))


def end_pressure(column: Column) -> tuple[Fraction, Column] | None:
    """For "Tail pressure (bar)" or "head_kpa", the end of the lateral, and the column with its unit."""
    words = column.key.split("_")
    ends = [PLACES[word] for word in words if PLACES.get(word) in (0, 1)]
    rest = replace(
        column, key="_".join(word for word in words if word not in PLACES) or name_key(column.unit)
    )
    found = recognise(rest, {"pressure_kpa": FIELDS["pressure_kpa"]})
    return (ends[0], found[1]) if found and len(ends) == 1 else None
