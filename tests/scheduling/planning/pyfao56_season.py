from datetime import timedelta

import pandas as pd
import pyfao56


def season_model(first_day, eto_and_rain_mm, stage_days, kc):
    """pyfao56's model of one plot, ready to run."""
    days = [(first_day + timedelta(offset)).strftime("%Y-%j") for offset in range(len(eto_and_rain_mm))]
    weather = pyfao56.Weather()
    weather.rfcrp, weather.z, weather.lat, weather.wndht = "S", 361, 33.07, 2
    table = pd.DataFrame(eto_and_rain_mm, index=days, columns=["ETref", "Rain"])
    weather.wdata = table.assign(Wndsp=2.0, RHmin=45.0).reindex(columns=weather.cnames)
    names = ("Lini", "Ldev", "Lmid", "Lend", "Kcmini", "Kcmmid", "Kcmend")
    parameters = pyfao56.Parameters(**dict(zip(names, (*stage_days, *kc), strict=True)))
    return pyfao56.Model(days[0], days[-1], parameters, weather)
