"""Soil water: from tension to moisture, and between moisture by weight and by volume."""

from fieldops.agronomy.calibration import power

PARTICLE_DENSITY_G_CM3 = 2.65
FIELD_CAPACITY_KPA = 10.0
WETTEST_POWER_KPA = 1.0


def power_moisture_percent(tension_kpa: float, a: float, b: float) -> float:
    """a x tension^b (Sah 2009). It is infinite at 0 kPa, so wetter soil gets the value at 1 kPa."""
    return min(power(max(tension_kpa, WETTEST_POWER_KPA), a, b), 100.0)


def van_genuchten(
    tension_kpa: float, theta_r: float, theta_s: float, alpha_per_kpa: float, n: float
) -> float:
    """Water content in the unit of the thetas (van Genuchten 1980, with m = 1 - 1/n), for n above 1."""
    suction = alpha_per_kpa * max(tension_kpa, 0.0)
    return theta_r + (theta_s - theta_r) / (1 + suction**n) ** (1 - 1 / n)


def volumetric_percent(gravimetric_percent: float, bulk_density_g_cm3: float) -> float:
    return gravimetric_percent * bulk_density_g_cm3


def porosity_percent(bulk_density_g_cm3: float) -> float:
    """The most water that a mineral soil can hold, by volume."""
    return 100 * (1 - bulk_density_g_cm3 / PARTICLE_DENSITY_G_CM3)


def depletion_percent(moisture: float, field_capacity: float) -> float:
    """Share of the water at field capacity that is gone (Sah 2009). Negative after rain."""
    return 100 * (field_capacity - moisture) / field_capacity


def run_change(tension_kpa: float, start_kpa: float, stop_kpa: float) -> float:
    """The share by which to change a day's run: from -1, none of it, to 0.5. 0 between the thresholds.

    A rule of thumb, not a water balance: a tensiometer speaks for one spot of the wetted bulb.
    """
    if tension_kpa > start_kpa:
        return min(max(round(tension_kpa / start_kpa - 1, 1), 0.1), 0.5)
    if tension_kpa < stop_kpa:
        return -1.0 if tension_kpa < stop_kpa * 2 / 3 else -0.5
    return 0.0
