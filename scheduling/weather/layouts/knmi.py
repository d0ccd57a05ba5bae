"""The Dutch KNMI's daily and hourly files: whole tenths, times in UT, wind at 10 m."""

import numpy as np

from fieldops.agronomy.arrays import Floats
from fieldops.tables.records import Records
from scheduling.weather.files.fields import Meaning
from scheduling.weather.layouts.layout import Layout

TRACE = -1


class Knmi(Layout):
    title = "KNMI"
    # In tenths, -99 is a frost.
    missing_codes = (-9999,)
    time_ends_interval = True
    utc_offset_s = 0
    # RH is rain, not humidity, and EV24 is Makkink's evaporation, not ETo.
    names = {
        "tx": Meaning("tmax_c", "0.1 C"),
        "tn": Meaning("tmin_c", "0.1 C"),
        "t": Meaning("temp_c", "0.1 C"),
        "td": Meaning("dew_point_c", "0.1 C"),
        "ux": Meaning("rh_max", "%"),
        "un": Meaning("rh_min", "%"),
        **dict.fromkeys(("ug", "u"), Meaning("rh_mean", "%")),
        **dict.fromkeys(("fg", "fh"), Meaning("wind_ms", "0.1 m/s", wind_height_m=10)),
        "q": Meaning("solar_mj", "J/cm2"),
        "sq": Meaning("sunshine_h", "0.1 h"),
        "rh": Meaning("rain_mm", "0.1 mm"),
        # The direction of the wind, not the day of the month.
        "dd": Meaning(""),
    }

    def fits(self) -> bool:
        return {"stn", "yyyymmdd"} <= self.keys or not self.keys.isdisjoint({"ev24", "ddvec", "fhvec"})

    def cleaned(self, name: str, values: Floats, flags: list[str], records: Records) -> Floats:
        return np.where(values == TRACE, 0, values) if name in ("rain_mm", "sunshine_h") else values
