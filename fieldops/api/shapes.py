"""Types that several routes share."""

from datetime import date
from typing import Annotated, Any

from django.db.models import QuerySet
from ninja import Field, Schema
from ninja.pagination import LimitOffsetPagination
from pydantic import ConfigDict

MAX_PAGE = 1000

Slug = Annotated[str, Field(pattern=r"^[-a-zA-Z0-9_]{1,50}$")]
Number = Annotated[float, Field(strict=True, allow_inf_nan=False)]


class Strict(Schema):
    """A misspelt key is refused, since dropping it would lose its value without a word."""

    model_config = ConfigDict(extra="forbid")


class Paged(LimitOffsetPagination):
    class Input(Schema):
        limit: int = Field(100, ge=1, le=MAX_PAGE)
        offset: int = Field(0, ge=0, le=10**9)


class PlotDays(Schema):
    plot: Slug | None = None
    since: date | None = Field(None, description="The first day, in the farm's time zone")
    until: date | None = Field(None, description="The last day")

    def of(self, rows: QuerySet[Any], day_field: str) -> QuerySet[Any]:
        wanted = {"plot__slug": self.plot, f"{day_field}__gte": self.since, f"{day_field}__lte": self.until}
        return rows.filter(**{lookup: value for lookup, value in wanted.items() if value is not None})
