from collections.abc import Iterable

import numpy as np

from fieldops.agronomy import uniformity
from fieldops.audits.models import Audit
from fieldops.audits.stored import stored_cans
from fieldops.farms.models import Farm


def reassess(farm: Farm, plot_ids: Iterable[int]) -> None:
    audits = list(Audit.objects.filter(plot__in=plot_ids))
    cans = stored_cans(audit.pk for audit in audits)
    for audit in audits:
        flows = np.array([can.flow_lph for can in cans[audit.pk] if can.flow_lph is not None])
        audit.can_count, audit.mean_lph = len(flows), float(flows.mean())
        measurable = audit.mean_lph > 0 and len(flows) > 1
        audit.eu_percent = uniformity.field_eu_percent(flows) if measurable else None
        audit.cu_percent = uniformity.christiansen_cu_percent(flows) if measurable else None
        audit.cv = uniformity.coefficient_of_variation(flows) if measurable else None
        audit.qvar_percent = uniformity.variation_percent(flows) if measurable else None
        audit.save()
