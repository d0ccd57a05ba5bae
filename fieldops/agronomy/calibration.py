"""Curves from a sensor's raw signal to what it measures. Each gives NaN where it is undefined."""

import math
from bisect import bisect_right
from collections.abc import Sequence

from fieldops.agronomy.units import KPA_PER_M_WATER

WATERMARK_REFERENCE_C = 24.0


def power(x: float, a: float, b: float) -> float:
    """a x^b, for x of 0 or more."""
    try:
        return a * math.pow(x, b) if x >= 0 else math.nan
    except (ValueError, OverflowError):
        return math.nan


def polynomial(x: float, coefficients: Sequence[float]) -> float:
    """c0 + c1 x + c2 x^2 + ..., with the constant first."""
    total = 0.0
    for coefficient in reversed(coefficients):
        total = total * x + coefficient
    return total


def interpolate(x: float, xs: Sequence[float], ys: Sequence[float]) -> float:
    """Straight lines between points in order of x. Nothing is extrapolated."""
    if not xs[0] <= x <= xs[-1]:
        return math.nan
    right = min(bisect_right(xs, x), len(xs) - 1)
    share = (x - xs[right - 1]) / (xs[right] - xs[right - 1])
    return ys[right - 1] + share * (ys[right] - ys[right - 1])


def watermark_kpa(resistance_kohm: float, temperature_c: float = WATERMARK_REFERENCE_C) -> float:
    """Tension from a Watermark 200SS's resistance, for 0 to 200 kPa.

    The range from 1 to 8 kilo-ohms is the equation of Shock, Barnum and Seddigh (1998).
    """
    compensation = 1 + 0.018 * (temperature_c - WATERMARK_REFERENCE_C)
    if resistance_kohm <= 0:
        return math.nan
    if resistance_kohm <= 0.55:
        return 0.0
    if resistance_kohm <= 1:
        return (23.156 * resistance_kohm - 12.736) * compensation
    if resistance_kohm <= 8:
        divisor = 1 - 0.009733 * resistance_kohm - 0.01205 * temperature_c
        return (4.093 + 3.213 * resistance_kohm) / divisor if divisor > 0 else math.nan
    return polynomial(resistance_kohm * compensation, (2.246, 5.239, 0.06756))


def water_column_kpa(height_cm: float) -> float:
    """Suction that the water hanging in a tensiometer's tube adds to its gauge."""
    return KPA_PER_M_WATER * height_cm / 100
