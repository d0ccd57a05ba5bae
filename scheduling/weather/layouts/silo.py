"""Australia's SILO, as CSV from its Patched Point or Data Drill service."""

from scheduling.weather.files.fields import Meaning
from scheduling.weather.layouts.layout import Layout


class Silo(Layout):
    title = "SILO"
    usual_date_order = "dmy"
    names = {
        "et_short_crop": Meaning("eto_mm", "mm"),
        "evap_pan": Meaning("pan_mm", "mm"),
        "daily_rain": Meaning("rain_mm", "mm"),
        "max_temp": Meaning("tmax_c", "C"),
        "min_temp": Meaning("tmin_c", "C"),
        "vp": Meaning("vapour_kpa", "hPa"),
        "radiation": Meaning("solar_mj", "MJ/m2"),
        # Humidity is lowest at the highest temperature.
        "rh_tmax": Meaning("rh_min", "%"),
        "rh_tmin": Meaning("rh_max", "%"),
    }

    def fits(self) -> bool:
        sources = {f"{key}_source" for key in self.names}
        return not self.keys.isdisjoint({"et_short_crop", "rh_tmax", *sources})
