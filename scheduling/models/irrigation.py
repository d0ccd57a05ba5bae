from django.conf import settings
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from fieldops.farms.models import Plot, PlotRows


class Irrigation(models.Model):
    """A run that someone reported, in minutes or in litres for the whole plot. 0 minutes is "skipped"."""

    class Source(models.TextChoices):
        LOGGED = "logged", _("logged")
        IMPORTED = "imported", _("imported")

    plot = models.ForeignKey(Plot, models.CASCADE, related_name="irrigations", db_index=False)
    date = models.DateField()
    start = models.TimeField(null=True, blank=True)
    minutes = models.FloatField(null=True, blank=True)
    litres = models.FloatField(null=True, blank=True)
    source = models.CharField(max_length=10, choices=Source, default=Source.LOGGED)
    # Chosen by the sender, so that a request sent twice is stored once.
    key = models.CharField(max_length=100, blank=True)
    logged_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.SET_NULL, null=True, blank=True, related_name="+"
    )
    logged_at = models.DateTimeField(default=timezone.now)

    objects = PlotRows.as_manager()

    class Meta:
        ordering = ["date", "id"]
        verbose_name_plural = _("logged irrigations")
        indexes = [models.Index(fields=["plot", "date"], name="irrigations_by_day")]
        constraints = [
            models.UniqueConstraint(
                fields=["plot", "date", "key"], condition=~models.Q(key=""), name="one_irrigation_per_key"
            ),
            models.CheckConstraint(
                condition=models.Q(minutes__isnull=True) ^ models.Q(litres__isnull=True),
                name="minutes_or_litres",
            ),
        ]

    def __str__(self) -> str:
        return f"{self.plot}, {self.date}"
