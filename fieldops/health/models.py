from django.db import models


class Heartbeat(models.Model):
    """When a background part last showed that it works."""

    name = models.CharField(primary_key=True, max_length=64)
    seen_at = models.DateTimeField()
    behind_seconds = models.FloatField(null=True)
    detail = models.TextField(blank=True)

    def __str__(self) -> str:
        return self.name
