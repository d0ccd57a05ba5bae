from dataclasses import dataclass
from typing import Any

from django import forms
from django.utils.text import slugify
from django.utils.translation import gettext_lazy as _

from fieldops.farms.models import Farm, FarmPart, User
from fieldops.farms.parts import save_part
from fieldops.web.forms import form_field

MAX_SLUG_STEM = 44


@dataclass
class Section:
    title: Any
    fields: list[forms.BoundField]
    folded: bool

    @property
    def open(self) -> bool:
        return any(field.errors for field in self.fields)


def free_slug(name: str, rows: Any) -> str:
    """A slug made from `name` that none of `rows` has."""
    stem = slugify(name)[:MAX_SLUG_STEM].strip("-") or rows.model._meta.model_name
    taken = set(rows.filter(slug__startswith=stem).values_list("slug", flat=True))
    candidates = (stem if count == 1 else f"{stem}-{count}" for count in range(1, len(taken) + 2))
    return next(slug for slug in candidates if slug not in taken)


class FarmForm(forms.ModelForm):
    """A model form whose choices are limited to one farm. A new part gets its slug from its name.

    A subclass's Meta extends this one's. `layout` lists (title, field names, folded) for each section.
    """

    layout: list[tuple[Any, str, bool]] = []
    # Other fields that may be blank are labelled optional. These may be only if another stands in.
    needed_or_replaced: tuple[str, ...] = ()

    class Meta:
        formfield_callback = staticmethod(form_field)

    def __init__(self, *args: Any, farm: Farm, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.farm = farm
        for field in self.fields.values():
            rows = getattr(field, "queryset", None)
            if isinstance(field, forms.ModelChoiceField) and rows is not None and hasattr(rows, "farm_path"):
                field.queryset = rows.filter(**{rows.farm_path: farm.pk})
        if isinstance(self.instance, FarmPart):
            self.instance.farm = farm
            self._name_part()

    def _name_part(self) -> None:
        if "name" not in self.fields:
            return
        self.fields["name"].required = True
        if self.instance.slug:
            self.initial["name"] = str(self.instance)
            self.fields["name"].help_text = _("Files and devices know it as %s.") % self.instance.slug

    def sections(self) -> list[Section]:
        return [
            Section(title, fields, folded)
            for title, names, folded in self.layout
            if (fields := [self[name] for name in names.split() if name in self.fields])
        ]

    def store(self, user: User) -> Any:
        save_part(self.instance, user)
        return self.instance

    def clean(self) -> dict[str, Any]:
        part = self.instance
        if isinstance(part, FarmPart) and not part.slug:
            siblings = type(part)._default_manager.filter(farm=self.farm)
            part.slug = free_slug(self.cleaned_data.get("name", ""), siblings)
        return super().clean() or self.cleaned_data
