"""AgriMet's daily parameter codes, alone or after a station's name. All are in US units."""

from fieldops.tables.header import Column
from scheduling.weather.files.fields import Meaning
from scheduling.weather.layouts.layout import Layout


def _code(column: Column) -> str:
    return column.key.rpartition("_")[2]


class AgriMet(Layout):
    title = "AgriMet"
    missing_codes = (*Layout.missing_codes, 998877)
    usual_date_order = "mdy"
    # ET and ETRS are alfalfa's reference, and PC and PU are running totals.
    names = {
        "mx": Meaning("tmax_c", "F"),
        "mn": Meaning("tmin_c", "F"),
        "ym": Meaning("dew_point_c", "F"),
        "ta": Meaning("rh_mean", "%"),
        "sr": Meaning("solar_mj", "langley"),
        "ua": Meaning("wind_ms", "mph"),
        "wr": Meaning("wind_ms", "mi/day", rank=1),
        "pp": Meaning("rain_mm", "in"),
        "etos": Meaning("eto_mm", "in"),
    }

    def fits(self) -> bool:
        codes = set(map(_code, self.table.columns))
        return {"mx", "mn"} <= codes or ("etos" in codes and not codes.isdisjoint({"etrs", "pp", "mx", "ym"}))

    def meaning(self, column: Column) -> Meaning | None:
        return self.names.get(_code(column)) or super().meaning(column)
