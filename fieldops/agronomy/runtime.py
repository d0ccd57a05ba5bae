"""From a depth of water to litres and minutes, and back. A depth of 1 mm on 1 m2 is 1 litre."""

import math
from collections.abc import Callable

import numpy as np

from fieldops.agronomy.arrays import Floats

# Run time grows as 1 / EU. Below this, the system needs repair, not more water.
EU_FLOOR = 0.7


COVER_FACTORS: dict[str, Callable[[float], float]] = {
    "keller": lambda cover: cover + 0.15 * (1 - cover),
    "keller_bliesner": math.sqrt,
}


def ground_share(wetted_fraction: float | None, cover_fraction: float | None, cover_method: str) -> float:
    """The share of the ground that is watered: the wetted fraction, or a factor of canopy cover (0 to 1)."""
    if wetted_fraction:
        return wetted_fraction
    if not cover_fraction:
        raise ValueError("A plot needs a wetted fraction or a canopy cover.")
    return COVER_FACTORS[cover_method](cover_fraction)


def leaching_fraction(water_ec_dsm: float, zero_yield_ec_dsm: float) -> float:
    """The share of drip water that must drain to carry salt away: ECw / (2 x the soil EC of no yield)."""
    return water_ec_dsm / (2 * zero_yield_ec_dsm)


def litres_per_plant(
    depth_mm: Floats, plant_area_m2: Floats, share: Floats, eu: Floats, leaching: Floats
) -> Floats:
    """The mean volume that gives the driest quarter of the plants `depth_mm` (Sah 2009; Tiwari).

    `share` is the `ground_share`. It, `eu` and `leaching` are fractions.
    """
    return depth_mm * plant_area_m2 * share / (eu * (1 - leaching))


def watering_minutes(volume_l: Floats, emitters: Floats, flow_lph: Floats) -> Floats:
    """Minutes of dripping, without filling the lines. `flow_lph` is that of one emitter."""
    return 60 * volume_l / (emitters * flow_lph)


def pulse_count(watering: Floats, fill_minutes: Floats, pulse_minutes: Floats) -> Floats:
    """Starts needed for `watering` minutes, when the lines refill at each. A NaN pulse means one start."""
    # The tolerance keeps a run of exactly whole pulses from gaining one through rounding.
    pulses = np.ceil(watering / (pulse_minutes - fill_minutes) - 1e-9)
    return np.where(watering > 0, np.fmax(pulses, 1), 0)


def with_line_fill(watering: Floats, fill_minutes: Floats, pulse_minutes: Floats) -> Floats:
    """Minutes with the valve open. No watering needs no filling."""
    return watering + fill_minutes * pulse_count(watering, fill_minutes, pulse_minutes)


def without_line_fill(run_minutes: Floats, fill_minutes: Floats, pulse_minutes: Floats) -> Floats:
    """The minutes of a run in which the emitters drip: the inverse of `with_line_fill`."""
    whole_pulses = np.fmax(np.floor(run_minutes / pulse_minutes), 0)
    last_pulse = run_minutes - whole_pulses * np.fmax(pulse_minutes, 0)
    return run_minutes - whole_pulses * fill_minutes - np.minimum(last_pulse, fill_minutes)
