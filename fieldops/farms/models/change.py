from django.db import models

from fieldops.farms.models.plot import Plot


class PlotChange(models.Model):
    """An input of a plot's plan changed from a day on. The planner replays from there and deletes the row."""

    class Cause(models.TextChoices):
        SETUP = "setup"
        WEATHER = "weather"
        AUDIT = "audit"
        IRRIGATION = "irrigation"

    plot = models.ForeignKey(Plot, models.CASCADE, related_name="+")
    since = models.DateField()
    cause = models.CharField(max_length=16, choices=Cause)

    def __str__(self) -> str:
        return f"{self.plot}: {self.cause} since {self.since}"
