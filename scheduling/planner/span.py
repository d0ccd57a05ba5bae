from dataclasses import dataclass
from datetime import date
from functools import cached_property

import numpy as np

from fieldops.farms.models import Farm
from scheduling.planner.columns import Array
from sensors.times import days_between


@dataclass(frozen=True)
class Span:
    """Consecutive days for some of a farm's plots. Its arrays have a row per day and a column per plot."""

    farm: Farm
    plot_ids: list[int]
    first: date
    last: date

    @cached_property
    def days(self) -> list[date]:
        return days_between(self.first, self.last)

    @cached_property
    def ordinals(self) -> Array:
        return np.arange(self.first.toordinal(), self.last.toordinal() + 1)

    @cached_property
    def position(self) -> dict[int, int]:
        return {plot_id: column for column, plot_id in enumerate(self.plot_ids)}

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.days), len(self.plot_ids)

    def columns_of(self, plot_ids: list[int] | tuple[int, ...]) -> Array:
        return np.array([self.position[plot_id] for plot_id in plot_ids], int)
