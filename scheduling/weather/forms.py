from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from fieldops.farms.validators import Between
from fieldops.web.forms import DateField, NumberField
from scheduling.weather.quantities import QUANTITIES

TYPED = ("pan_mm", "eto_mm", "rain_mm")


def _depth(name: str, label: Any) -> NumberField:
    return NumberField(
        label=label, required=False, min_value=0, validators=[Between(0, QUANTITIES[name].high)]
    )


class DayForm(forms.Form):
    pan_mm = _depth("pan_mm", _("Pan evaporation (mm)"))
    eto_mm = _depth("eto_mm", _("or ETo (mm)"))
    rain_mm = _depth("rain_mm", _("Rain (mm)"))
    date = DateField(label=_("Day"))
