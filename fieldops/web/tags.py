"""Tags and filters that every template has."""

import math
from typing import Any

from django import template
from django.utils.html import json_script
from django.utils.translation import gettext as _

from fieldops.web.charts import Chart

register = template.Library()
MISSING = "–"


def _missing(value: float | str | None) -> bool:
    return value is None or isinstance(value, str) or not math.isfinite(value)


@register.filter
def hours_minutes(minutes: float | None) -> str:
    if minutes is None or _missing(minutes):
        return MISSING
    if 0 < minutes < 0.5:
        return _("under 1 min")
    hours, rest = divmod(math.floor(minutes + 0.5), 60)
    if hours:
        return _("%(hours)d h %(minutes)02d min") % {"hours": hours, "minutes": rest}
    return _("%(minutes)d min") % {"minutes": rest}


@register.filter
def number(value: float | None, decimals: int = 0) -> str:
    """Rounded, with thin spaces between thousands, which no reader takes for a decimal mark."""
    if value is None or _missing(value):
        return MISSING
    return f"{value:z,.{int(decimals)}f}".replace(",", "\u202f")


@register.inclusion_tag("web/chart.html")
def chart(figure: Chart) -> dict[str, Any]:
    return {"chart": figure, "data": json_script(figure.as_json())}
