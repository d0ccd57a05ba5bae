from django.db import models

from fieldops.farms.models import Plot


class PlotSetup(models.Model):
    """A plot's set-up as a plan used it. Never edited, so that past days keep the figures they had."""

    plot = models.ForeignKey(Plot, models.CASCADE, related_name="+")
    area_m2 = models.FloatField()
    row_spacing_m = models.FloatField()
    plant_spacing_m = models.FloatField()
    emitters_per_plant = models.FloatField()
    # The wetted fraction, or the cover factor where `cover_fraction` is set.
    ground_share = models.FloatField(null=True)
    cover_fraction = models.FloatField(null=True)
    leaching_fraction = models.FloatField()
    # What counts until the first audit: the design's figures, or the hydraulic model's.
    design_eu = models.FloatField()
    design_lph = models.FloatField(null=True)
    modelled = models.BooleanField()
    problem = models.TextField(blank=True)
    available_mm_per_m = models.FloatField(null=True)
    effective_rain_fraction = models.FloatField()
    rain_storage_mm = models.FloatField(null=True)
    postpone_rain_mm = models.FloatField(null=True)
    max_run_minutes = models.FloatField()
    min_run_minutes = models.FloatField()
    line_fill_minutes = models.FloatField()
    max_pulse_minutes = models.FloatField(null=True)
    # Bit 0 is Monday.
    weekday_bits = models.SmallIntegerField()
    interval_days = models.SmallIntegerField()

    def __str__(self) -> str:
        return f"Set-up {self.pk} of {self.plot}"

    @property
    def plants(self) -> float:
        return self.area_m2 / (self.row_spacing_m * self.plant_spacing_m)
