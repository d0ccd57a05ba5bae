from datetime import date, timedelta

from django.conf import settings
from django.db import models
from django.utils.translation import gettext_lazy as _

from fieldops.farms.models import Farm, FarmRows, Plot, PlotRows, WaterSource, quantity


class Maintenance(models.Model):
    class Kind(models.TextChoices):
        FLUSH = "flush", _("Flushed the laterals")
        ACID = "acid", _("Acid treatment")
        CHLORINE = "chlorine", _("Chlorine treatment")
        FILTER = "filter", _("Cleaned or changed the filter")
        REPLACED = "replaced", _("Replaced the laterals")

    plot = models.ForeignKey(Plot, models.CASCADE, related_name="maintenance")
    day = models.DateField(_("date"))
    kind = models.CharField(_("work done"), max_length=16, choices=Kind)
    after_audit = models.BooleanField(_("done after that day's audit"), default=False)
    notes = models.TextField(_("notes"), blank=True)
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+")

    objects = PlotRows.as_manager()

    class Meta:
        ordering = ["plot_id", "day", "id"]
        verbose_name_plural = _("maintenance records")

    def __str__(self) -> str:
        return f"{self.get_kind_display()}, {self.day}"

    @property
    def counts_from(self) -> date:
        """The first day on which an audit sees this work."""
        return self.day + timedelta(days=self.after_audit)


class WaterTest(models.Model):
    farm = models.ForeignKey(Farm, models.CASCADE, related_name="water_tests")
    source = models.ForeignKey(
        WaterSource, models.CASCADE, null=True, blank=True, verbose_name=_("pump or source"),
        help_text=_("Blank for the whole farm's water."),
    )  # fmt: skip
    day = models.DateField(_("date sampled"))
    suspended_solids_mgl = quantity(_("suspended solids (mg/L)"), 0, 100_000, optional=True)
    ph = quantity(_("pH"), 0, 14, optional=True)
    dissolved_solids_mgl = quantity(_("dissolved solids (mg/L)"), 0, 100_000, optional=True)
    iron_mgl = quantity(_("iron (mg/L)"), 0, 1000, optional=True)
    manganese_mgl = quantity(_("manganese (mg/L)"), 0, 1000, optional=True)
    hydrogen_sulfide_mgl = quantity(_("hydrogen sulfide (mg/L)"), 0, 1000, optional=True)
    bacteria_per_ml = quantity(_("bacteria per mL"), 0, 1e10, optional=True)

    objects = FarmRows.as_manager()

    class Meta:
        ordering = ["-day", "-id"]

    def __str__(self) -> str:
        return f"{self.source or self.farm}, {self.day}"
