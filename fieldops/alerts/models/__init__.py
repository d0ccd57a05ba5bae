from fieldops.alerts.models.alert import Alert, Severity
from fieldops.alerts.models.delivery import Delivery, Destination, Subscription, Topic

__all__ = ["Alert", "Delivery", "Destination", "Severity", "Subscription", "Topic"]
