from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from fieldops.agronomy.arrays import Floats
from fieldops.audits.batches import batches
from fieldops.audits.cans import CanReading
from fieldops.audits.models import Can


def stored_cans(audit_ids: Iterable[int]) -> dict[int, list[CanReading]]:
    """Each audit's cans, by lateral and then emitter."""
    cans = defaultdict(list)
    for batch in batches(audit_ids):
        for audit_id, *values in Can.objects.filter(audit__in=batch).values_list(
            "audit", *CanReading._fields
        ):
            cans[audit_id].append(CanReading(*values))
    return cans


def flows_of(cans: Iterable[CanReading]) -> Floats:
    return np.array([can.flow_lph for can in cans if can.flow_lph is not None])
