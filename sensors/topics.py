"""Which MQTT topics a farm's sensors may listen on."""

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

ROOT = "fieldops"
PLAN_LEVEL = "plan"
# The last two are wildcards to NATS, where they would widen a device's login.
WILDCARDS = "+#*>"


def own_topic(farm_slug: str, sensor_slug: str) -> str:
    return f"{ROOT}/{farm_slug}/{sensor_slug}"


def check_topic(topic: str, farm_slug: str) -> None:
    """Refuse what is not one exact topic, and all of the fieldops/ tree but the farm's own readings."""
    levels = topic.split("/")
    if any(character in topic for character in WILDCARDS):
        raise ValidationError(_("Give one exact topic, with none of + # * >."))
    if not topic.isprintable() or topic != topic.strip() or topic.startswith("$"):
        raise ValidationError(_("A topic cannot hold control characters or start with $ or a space."))
    if levels[0] != ROOT:
        return
    if len(levels) < 3 or levels[1] != farm_slug:
        raise ValidationError(
            _("Under fieldops/, this farm's topics start with %s.") % own_topic(farm_slug, "")
        )
    if len(levels) > 3 and levels[2] == PLAN_LEVEL:
        raise ValidationError(_("Plans are published under %s/.") % own_topic(farm_slug, PLAN_LEVEL))
