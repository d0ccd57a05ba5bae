"""Crops and soil textures from FAO Irrigation and Drainage Paper 56, tables 11, 12, 19 and 22.

Each crop has one of the paper's regional stage lengths and the shallow end of its root depths, which
errs towards less stored water. Each soil has the middle of its ranges. A farm gets its own copy of an
entry on first use, so that its overrides and its past plans never depend on this catalogue.
"""

import csv
from functools import cache
from importlib.resources import files
from typing import TypeVar

from django.utils.text import slugify

from fieldops.farms.models import Crop, Farm, Soil

Listed = TypeVar("Listed", Crop, Soil)


@cache
def entries(model: type[Crop] | type[Soil]) -> dict[str, dict[str, str]]:
    text = files(__name__).joinpath(f"{model._meta.model_name}s.csv").read_text(encoding="utf-8")
    return {row["slug"]: row for row in csv.DictReader(text.splitlines())}


def catalogue_slug(model: type[Crop] | type[Soil], name: str) -> str | None:
    """The entry that `name` means, in any case, in the plural or by another common name."""
    wanted = slugify(name.replace("_", " "))
    for slug, row in entries(model).items():
        names = [slug, slugify(row["name"]), *row["other_names"].split()]
        if any(wanted in (known, f"{known}s", f"{known}es") for known in names):
            return slug
    return None


def farm_copy(model: type[Listed], slug: str, farm: Farm) -> Listed:
    """An unsaved copy of a catalogue entry."""
    part = model(farm=farm)
    for name, text in entries(model)[slug].items():
        if name == "perennial":
            setattr(part, name, text == "yes")
        elif name != "other_names":
            setattr(part, name, model._meta.get_field(name).to_python(text))  # type: ignore[union-attr]
    return part


def own_or_copy(model: type[Listed], slug: str, farm: Farm) -> Listed:
    return model.objects.filter(farm=farm, slug=slug).first() or farm_copy(model, slug, farm)
