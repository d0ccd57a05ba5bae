"""Spain's SIAR. The vocabulary reads all but its ETo, which has no unit."""

from scheduling.weather.files.fields import Meaning
from scheduling.weather.layouts.layout import Layout


class Siar(Layout):
    title = "SIAR"
    usual_date_order = "dmy"
    names = {"etpmon": Meaning("eto_mm", "mm")}

    def fits(self) -> bool:
        return "etpmon" in self.keys or {"idprovincia", "idestacion"} <= self.keys
