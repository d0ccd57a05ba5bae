"""Laterals are typed as runs of identical ones, so that a plot of 200 takes one row."""

from collections.abc import Iterable
from itertools import groupby
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from fieldops.farms.models import Lateral
from fieldops.farms.models.plot import LATERAL_MEASURES, MAX_LATERALS
from fieldops.web.forms import borrowed_field

MAX_GROUPS = 150


class LateralGroupForm(forms.Form):
    count = forms.IntegerField(label=_("Number of laterals"), min_value=1, max_value=MAX_LATERALS)
    length_m = borrowed_field(Lateral, "length_m")
    inner_diameter_mm = borrowed_field(Lateral, "inner_diameter_mm")
    emitters = borrowed_field(Lateral, "emitters", label=_("Emitters on each"))
    slope_percent = borrowed_field(Lateral, "slope_percent", required=False, initial=None)

    @staticmethod
    def laterals_from(given: dict[str, Any]) -> list[Lateral]:
        measures = {name: given[name] or 0 for name in LATERAL_MEASURES}
        return [Lateral(**measures) for _each in range(given["count"])]


def grouped(laterals: Iterable[Lateral]) -> list[dict[str, Any]]:
    def measures(lateral: Lateral) -> dict[str, Any]:
        return {name: getattr(lateral, name) for name in LATERAL_MEASURES}

    runs = ((shared, [lateral.number for lateral in run]) for shared, run in groupby(laterals, measures))
    return [{**shared, "count": len(run), "first": run[0], "last": run[-1]} for shared, run in runs]


class BaseLateralGroups(forms.BaseFormSet):
    def groups(self) -> list[dict[str, Any]]:
        return [form.cleaned_data for form in self if form.cleaned_data and form not in self.deleted_forms]

    def clean(self) -> None:
        if not any(self.errors) and sum(group["count"] for group in self.groups()) > MAX_LATERALS:
            raise forms.ValidationError(_("A plot may have at most %d laterals.") % MAX_LATERALS)

    def laterals(self) -> list[Lateral]:
        return [lateral for group in self.groups() for lateral in LateralGroupForm.laterals_from(group)]


LateralGroups: Any = forms.formset_factory(
    LateralGroupForm,
    BaseLateralGroups,
    can_delete=True,
    can_delete_extra=False,
    max_num=MAX_GROUPS,
    absolute_max=MAX_GROUPS + 1,
    validate_max=True,
)
