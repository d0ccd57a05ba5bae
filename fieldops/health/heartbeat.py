import logging

from django.db import Error, transaction
from django.utils import timezone

from fieldops.health.models import Heartbeat
from fieldops.logs import without_secrets

logger = logging.getLogger(__name__)


def beat(name: str, behind_seconds: float | None = None, detail: str = "") -> None:
    """Record that a part works, and how late its oldest work is. A database fault never stops the part."""
    row = Heartbeat(name, timezone.now(), behind_seconds, without_secrets(detail))
    try:
        with transaction.atomic():
            Heartbeat.objects.bulk_create(
                [row],
                update_conflicts=True,
                unique_fields=["name"],
                update_fields=["seen_at", "behind_seconds", "detail"],
            )
    except Error as error:
        logger.warning("The heartbeat of %s was not stored: %s", name, error)
