from django.db import models

from fieldops.farms.models import Plot


class Watch(models.Model):
    """How far a gauged plot's readings have been summarised."""

    plot = models.OneToOneField(Plot, models.CASCADE, primary_key=True, related_name="+")
    # The sensors and pressure that the summaries were made with. A change means making them all again.
    setup = models.JSONField(default=list)
    stale_from = models.DateField(null=True)
    # Counts changes to the readings, so that one made during a check is not taken as seen.
    changes = models.BigIntegerField(default=0)
    checked_at = models.DateTimeField(null=True)

    def __str__(self) -> str:
        return str(self.plot)


class SteadyDay(models.Model):
    """The middle figures of a local day's steady runs."""

    plot = models.ForeignKey(Plot, models.CASCADE, related_name="+", db_index=False)
    day = models.DateField()
    pressure_kpa = models.FloatField()
    flow_lph = models.FloatField(null=True)
    filter_drop_kpa = models.FloatField(null=True)

    class Meta:
        ordering = ["plot_id", "day"]
        constraints = [models.UniqueConstraint(fields=["plot", "day"], name="one_steady_day")]

    def __str__(self) -> str:
        return f"{self.plot}, {self.day}"
