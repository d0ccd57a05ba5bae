"""Where the soil check joins planning. Entries are added from a panels.py, which every process loads."""

from collections.abc import Callable, Mapping, Sequence

from fieldops.farms.access import FarmRequest
from fieldops.farms.models import Farm
from scheduling.models import Plan

# Run after today's plan changes and before the morning message. They must be repeatable.
AFTER_PLANNING: list[Callable[[Farm], object]] = []
# Given the plans on a page of Today, they return HTML for each plot's card, by plot id.
TODAY_EXTRAS: list[Callable[[FarmRequest, Sequence[Plan]], Mapping[int, str]]] = []
