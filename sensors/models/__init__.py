from sensors.kinds import Kind, Position
from sensors.models.reading import DailyTotal, Fall, Reading, Review
from sensors.models.sensor import Calibration, Sensor
from sensors.quality import Quality

__all__ = ["Calibration", "DailyTotal", "Fall", "Kind", "Position", "Quality", "Reading", "Review", "Sensor"]
