import numpy as np

from fieldops.agronomy import runtime
from scheduling.planner.columns import Array, Columns


class DripSystem:
    """Converts among depth, minutes and litres for each plot. With no audit, the design's figures count."""

    def __init__(self, setup: Columns, audit: Columns) -> None:
        audited = ~np.isnan(audit["eu"])
        self.eu = np.where(audited, audit["eu"], setup["design_eu"])
        self.emitter_lph = np.where(audited, audit["emitter_lph"], setup["design_lph"])
        plant_area_m2 = setup["row_spacing_m"] * setup["plant_spacing_m"]
        litres = runtime.litres_per_plant(
            np.ones_like(plant_area_m2),
            plant_area_m2,
            setup["ground_share"],
            np.maximum(self.eu, runtime.EU_FLOOR),
            setup["leaching_fraction"],
        )
        minutes = runtime.watering_minutes(litres, setup["emitters_per_plant"], self.emitter_lph)
        plot_litres = litres * setup["area_m2"] / plant_area_m2
        self.usable = (minutes > 0) & (plot_litres > 0) & np.isfinite(minutes * plot_litres)
        self.minutes_per_mm = np.where(self.usable, minutes, np.nan)
        self.litres_per_mm = np.where(self.usable, plot_litres, np.nan)
        self._fill_minutes, self._pulse_minutes = setup["line_fill_minutes"], setup["max_pulse_minutes"]

    def run_minutes(self, depth_mm: Array) -> Array:
        return runtime.with_line_fill(depth_mm * self.minutes_per_mm, self._fill_minutes, self._pulse_minutes)

    def depth_mm(self, run_minutes: Array, plots: Array | slice = slice(None)) -> Array:
        watering = runtime.without_line_fill(
            run_minutes, self._fill_minutes[plots], self._pulse_minutes[plots]
        )
        return watering / self.minutes_per_mm[plots]
