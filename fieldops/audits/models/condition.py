from django.db import models

from fieldops.audits.models.audit import Audit
from fieldops.farms.models import Plot


class Condition(models.Model):
    """Where an audited plot stands now, kept ready so that 10,000 plots can be ranked in one query."""

    plot = models.OneToOneField(Plot, models.CASCADE, primary_key=True, related_name="condition")
    audit = models.OneToOneField(Audit, models.CASCADE, related_name="+")
    rank = models.FloatField()
    baseline_eu_percent = models.FloatField(null=True)
    baseline_lph = models.FloatField(null=True)
    trend = models.JSONField(default=list)
    due_on = models.DateField()
    # A digest of the set-up that the audits were assessed with, to tell when it has changed.
    setup = models.CharField(max_length=64)

    def __str__(self) -> str:
        return str(self.audit)
