from collections.abc import Iterator
from typing import Any

from fieldops.audits.models import Audit
from fieldops.farms.models import Farm

COLUMNS = {
    "plot": "plot__slug",
    "date": "day",
    "cans": "can_count",
    "mean_lph": "mean_lph",
    "eu_percent": "eu_percent",
    "cu_percent": "cu_percent",
    "cv": "cv",
    "qvar_percent": "qvar_percent",
    "verdict": "verdict",
    "reason": "reason",
    "advice": "advice",
    "flow_lost_percent": "flow_lost_percent",
    "baseline_date": "baseline_day",
    "notes": "notes",
}


def audit_rows(farm: Farm) -> tuple[list[str], Iterator[tuple[Any, ...]]]:
    audits = Audit.objects.filter(plot__farm=farm).order_by("plot__slug", "day")
    return list(COLUMNS), audits.values_list(*COLUMNS.values()).iterator()
