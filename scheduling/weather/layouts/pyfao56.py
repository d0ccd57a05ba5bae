"""The daily table of the pyfao56 package, in which AZMET's records are often passed on."""

from scheduling.weather.files.fields import Meaning
from scheduling.weather.layouts.layout import Layout


class Pyfao56(Layout):
    title = "pyfao56"
    names = {
        "tmax": Meaning("tmax_c", "C"),
        "tmin": Meaning("tmin_c", "C"),
        "tdew": Meaning("dew_point_c", "C"),
        "vapr": Meaning("vapour_kpa", "kPa"),
        "rain": Meaning("rain_mm", "mm"),
        "etref": Meaning("eto_mm", "mm"),
    }

    def fits(self) -> bool:
        return {"srad", "wndsp", "tmax"} <= self.keys
