from fieldops.alerts.outbox import announce_alerts
from fieldops.alerts.sending import forget_old, send_due
from fieldops.celery import sweep


@sweep(30)
def deliver_messages() -> None:
    announce_alerts()
    send_due()


@sweep(3600)
def forget_old_messages() -> None:
    forget_old()
