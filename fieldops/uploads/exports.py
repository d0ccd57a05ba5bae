from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

from django.utils.translation import gettext_lazy as _

from fieldops.audits.exports import audit_rows
from fieldops.farms.models import Farm
from scheduling.exports import irrigation_rows, schedule_rows
from scheduling.weather.exports import weather_rows
from sensors.exports import reading_rows


class Export(NamedTuple):
    title: Any
    description: Any
    rows: Callable[[Farm], tuple[Sequence[str], Iterable[Sequence[Any]]]]


EXPORTS = {
    "schedule": Export(_("Schedule"), _("Each plot's run time by day, with its inputs."), schedule_rows),
    "weather": Export(_("Weather"), _("Each station's days, with the ETo that was used."), weather_rows),
    "audits": Export(_("Audits"), _("Each audit's uniformity, flow and verdict."), audit_rows),
    "irrigations": Export(_("Water applied"), _("Every run that was logged or imported."), irrigation_rows),
    "readings": Export(_("Readings"), _("Every sensor reading, raw and calibrated."), reading_rows),
}
