"""Queues messages for the members who asked for them. Sending happens later, outside any transaction."""

import hashlib

from django.conf import settings
from django.db import transaction

from fieldops.alerts.models import Alert, Delivery, Subscription, Topic
from fieldops.farms.models import Farm

MAX_ALERTS_PER_MESSAGE = 50
MAX_SUBJECT = 200


def notify(farm: Farm, topic: str, key: str, subject: str, body: str) -> None:
    """Queue a plain-text message once per recipient. Repeating a `key` queues nothing new."""
    chosen = Subscription.objects.filter(member__farm=farm, member__user__is_active=True, topic=topic)
    recipients = {
        (None, destination_id) if destination_id else (user_id, None)
        for user_id, destination_id in chosen.values_list("member__user_id", "destination_id")
    }
    # Names go into the subject, and a line break there would start a new mail header.
    one_line = " ".join(subject.split())[:MAX_SUBJECT]
    message = {"farm": farm, "topic": topic, "key": key, "subject": one_line, "body": body}
    Delivery.objects.bulk_create(
        [Delivery(user_id=user_id, destination_id=place_id, **message) for user_id, place_id in recipients],
        ignore_conflicts=True,
    )


def announce_alerts() -> None:
    """Queue one message per farm for the alerts that have opened, or become urgent, since the last one."""
    waiting = Alert.objects.filter(announced=False)
    for farm in Farm.objects.filter(pk__in=waiting.values("farm_id")):
        with transaction.atomic():
            # Waiting for an alert that a check is changing could deadlock. The next sweep announces it.
            alerts = list(
                waiting.filter(farm=farm).select_for_update(skip_locked=True).order_by("id")[:10_000]
            )
            still_open = [alert for alert in alerts if alert.closed_at is None]
            if still_open:
                notify(farm, Topic.ALERTS, _key(still_open), *_message(farm, still_open))
            waiting.filter(pk__in=[alert.pk for alert in alerts]).update(announced=True)


def _key(alerts: list[Alert]) -> str:
    named = " ".join(f"{alert.pk}:{alert.severity}" for alert in alerts)
    return hashlib.sha256(named.encode()).hexdigest()


def _message(farm: Farm, alerts: list[Alert]) -> tuple[str, str]:
    shown = alerts[:MAX_ALERTS_PER_MESSAGE]
    paragraphs = [
        f"{alert.get_severity_display()}: {alert.message}"
        + (f"\n{settings.SITE_URL}{alert.path}" if alert.path else "")
        for alert in shown
    ]
    if len(alerts) > len(shown):
        paragraphs.append(f"There are {len(alerts) - len(shown)} more on the farm's Alerts page.")
    headline = alerts[0].message if len(alerts) == 1 else f"{len(alerts)} new alerts"
    return f"{farm.name}: {headline}", "\n\n".join(paragraphs)
