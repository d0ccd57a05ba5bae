"""The report's figures as rows, for the side-by-side table and the export, and its caveats."""

from collections.abc import Iterator
from operator import attrgetter
from typing import Any, NamedTuple

from django.utils.text import format_lazy
from django.utils.translation import gettext, ngettext
from django.utils.translation import gettext_lazy as _

from scheduling.models import Plan
from scheduling.season.report import Report


class Figure(NamedTuple):
    column: str
    label: Any
    decimals: int
    path: str = ""  # from a Report, where that is not the column's name


def _water(name: str, label: Any, decimals: int = 1) -> Figure:
    return Figure(name, label, decimals, f"water.total.{name}")


STAGE_COLUMNS = {
    f"crop_use_{stage.value}_m3": (stage, format_lazy(_("Crop use, {stage} (m³)"), stage=stage.label))
    for stage in Plan.Stage
}
PLANNED_FIGURES = [
    _water("needed_m3", _("Needed (m³)")),
    _water("advised_m3", _("Advised (m³)")),
    _water("applied_m3", _("Applied (m³)")),
    _water("assumed_percent", _("Of which assumed (%)"), 0),
    Figure("applied_mm", _("Applied (mm)"), 0),
    Figure("effective_rain_mm", _("Effective rain (mm)"), 0, "rain_mm"),
    Figure("groundwater_mm", _("Groundwater (mm)"), 0, "terms.groundwater_mm"),
    Figure("requirement_mm", _("Water requirement (mm)"), 0),
    _water("crop_use_m3", _("Crop use (m³)")),
    *(Figure(column, label, 1) for column, (_stage, label) in STAGE_COLUMNS.items()),
    _water("lost_uniformity_m3", _("Lost to falling uniformity (m³)")),
]
FIGURES = [
    Figure("area_m2", _("Area (m²)"), 0, "season.plot.area_m2"),
    _water("days", _("Days planned"), 0),
    Figure("days_missing", _("Days missing"), 0, "water.days_missing"),
    *PLANNED_FIGURES,
    Figure("yield_kg", _("Harvest (kg)"), 0),
    Figure("yield_t_ha", _("Yield (t/ha)"), 2),
    Figure("wue_t_ha_cm", _("Water use efficiency (t/ha-cm)"), 2),
    Figure("wue_kg_m3", _("Water use efficiency (kg/m³)"), 2),
    Figure("income", _("Income"), 0),
    Figure("running_cost", _("Running costs"), 0),
    Figure("equipment_cost", _("Equipment, this season"), 0),
    Figure("net_income", _("Net income"), 0),
    Figure("gross_benefit_cost", _("Gross benefit-cost ratio"), 2),
    Figure("net_benefit_cost", _("Net benefit-cost ratio"), 2),
    Figure("payback_seasons", _("Payback (seasons)"), 1),
]

# Applied water further than this from the advice means that the advice was not followed.
OFF_ADVICE = 0.1


def figures_of(report: Report) -> dict[str, float | None]:
    """By column. With no planned day the water figures are unknown, not 0."""
    values = {figure.column: _value(report, figure) for figure in FIGURES}
    if not report.water.total.days:
        values |= dict.fromkeys(figure.column for figure in PLANNED_FIGURES)
    return values


def _value(report: Report, figure: Figure) -> float | None:
    if figure.column not in STAGE_COLUMNS:
        return attrgetter(figure.path or figure.column)(report)
    stage = report.water.stages.get(STAGE_COLUMNS[figure.column][0])
    return stage.crop_use_m3 if stage else None


def caveats(report: Report) -> Iterator[str]:
    """What the reader must know before trusting the figures."""
    water = report.water
    if not report.finished:
        yield gettext("The season is not over: every figure is the total so far, with water up to yesterday.")
    if water.days_missing:
        counts = {"missing": water.days_missing, "days": water.days_elapsed}
        yield (
            gettext("The plan has no water figure for %(missing)d of %(days)d days, so the totals are short.")
            % counts
        )
        if not report.water_known:
            yield gettext("That is too many to give a water use efficiency.")
    if abs(water.total.applied_m3 - water.total.advised_m3) > OFF_ADVICE * water.total.advised_m3:
        yield gettext(
            "The water applied was not as advised. Extra water lowers later advice, and water not given "
            "is advised again, so compare applied with needed."
        )
    if days := water.total.days_estimated:
        yield (
            ngettext(
                "Crop use rests on estimated weather for %d day.",
                "Crop use rests on estimated weather for %d days.",
                days,
            )
            % days
        )
    if days := water.total.days_below_eu_floor:
        yield (
            ngettext(
                "EU was under 70%% for %d day, too low for longer runs to make up.",
                "EU was under 70%% for %d days, too low for longer runs to make up.",
                days,
            )
            % days
        )
    if report.harvests and report.income is None:
        yield gettext("A harvest has no price yet, so the income is unknown.")
    if report.income is not None and report.cost and not report.costs:
        yield gettext("No running costs are entered, which flatters the ratios.")
