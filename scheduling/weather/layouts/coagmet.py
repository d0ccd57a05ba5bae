"""Colorado's CoAgMet, in metric units."""

from scheduling.weather.files.fields import Meaning
from scheduling.weather.layouts.layout import Layout


class CoAgMet(Layout):
    title = "CoAgMet"
    usual_date_order = "mdy"
    # et_asce and et_pk are alfalfa's reference.
    names = {
        "et_asce0": Meaning("eto_mm", "mm"),
        "tmax": Meaning("tmax_c", "C"),
        "tmin": Meaning("tmin_c", "C"),
        "vp": Meaning("vapour_kpa", "kPa"),
        "solar": Meaning("solar_mj", "W/m2"),
        "windrun": Meaning("wind_ms", "km/day"),
        "pp": Meaning("rain_mm", "mm"),
    }

    def fits(self) -> bool:
        return not self.keys.isdisjoint({"et_asce0", "et_pk"}) or {"et_asce", "windrun"} <= self.keys
