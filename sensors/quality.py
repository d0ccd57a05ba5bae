from typing import Any

from django.db import models
from django.utils.translation import gettext_lazy as _


class Quality(models.IntegerChoices):
    """Whether a reading can be planned on, or why not. The numbers are stored: never change one."""

    OK = 0, _("OK")
    NO_VALUE = 1, _("No value")
    OUT_OF_RANGE = 2, _("Out of range")
    ERROR_CODE = 3, _("Error code")
    OPEN_LOOP = 4, _("Open loop")
    CAVITATED = 5, _("Cavitated")
    WRONG_CLOCK = 6, _("Wrong clock")
    DEVICE_FAULT = 7, _("Device fault")
    STUCK = 8, _("Stuck")
    DRAINED = 9, _("Drained")
    GLITCH = 10, _("Glitch")

    @property
    def code(self) -> str:
        """The name in exports and the API."""
        return self.name.lower()

    @property
    def advice(self) -> Any:
        return ADVICE.get(self, "")


# Known only on arrival, so no later calibration can lift them.
ARRIVAL_MARKS = (Quality.WRONG_CLOCK, Quality.DEVICE_FAULT)

ADVICE = {
    Quality.NO_VALUE: _("The device reports, but with no number. Check the probe's cable."),
    Quality.OUT_OF_RANGE: _("The value is impossible for this sensor. Check its unit, sign and calibration."),
    Quality.ERROR_CODE: _("The device sends an error code in place of a value. Check its probe and battery."),
    Quality.OPEN_LOOP: _("Too little current flows in the 4–20 mA loop. Look for a cut or loose wire."),
    Quality.CAVITATED: _("The soil is drier than a tensiometer can measure. Check the crop, then refill it."),
    Quality.WRONG_CLOCK: _("The reading's time is impossible. Set the device's clock and time zone."),
    Quality.DEVICE_FAULT: _("The device says that this reading is faulty."),
    Quality.STUCK: _("The value has stopped changing. Check the probe and restart the device."),
    Quality.DRAINED: _(
        "Tension fell to nothing with no rain or irrigation. Refill the tensiometer, or log the water it got."
    ),
    Quality.GLITCH: _("The running total jumped and came back. The jump is not counted."),
}
