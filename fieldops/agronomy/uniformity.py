"""Measures of how evenly emitters deliver. Flows may be in any one unit, and their mean must be above 0."""

import math

import numpy as np

from fieldops.agronomy.arrays import Floats

# The mean of the lowest quarter of a normal distribution lies this many deviations below its mean.
LOW_QUARTER_DEVIATIONS = 1.27
# Standard error of that distance in a sample of n, in deviations, times sqrt(n).
LOW_QUARTER_ERROR = 1.0


def share_of_cans(count: int, parts: int) -> int:
    """How many cans make a quarter (`parts` 4) or an eighth (8): rounded half up, and at least 1."""
    return max(1, math.floor(count / parts + 0.5))


def low_quarter_mean(flows: Floats) -> float:
    return float(np.sort(flows)[: share_of_cans(len(flows), 4)].mean())


def field_eu_percent(flows: Floats) -> float:
    """Emission uniformity, also called low-quarter DU (Merriam and Keller)."""
    return 100 * low_quarter_mean(flows) / float(np.mean(flows))


def absolute_eu_percent(flows: Floats) -> float:
    """Keller and Karmeli's measure, which counts the wettest eighth as well as the driest quarter."""
    mean = float(np.mean(flows))
    high_eighth = float(np.sort(flows)[-share_of_cans(len(flows), 8) :].mean())
    return 50 * (low_quarter_mean(flows) / mean + mean / high_eighth)


def design_eu_percent(cv: float, emitters_per_plant: float, min_flow: float, mean_flow: float) -> float:
    """ASAE EP405. Plants that share an emitter each see its whole variation, so fewer than 1 counts as 1."""
    return 100 * _manufacturing_factor(cv, emitters_per_plant) * min_flow / mean_flow


def min_flow_for_eu(eu_percent: float, cv: float, emitters_per_plant: float, mean_flow: float) -> float:
    """The lowest emitter flow that still gives a design EU."""
    return eu_percent / 100 * mean_flow / _manufacturing_factor(cv, emitters_per_plant)


def _manufacturing_factor(cv: float, emitters_per_plant: float) -> float:
    return 1 - LOW_QUARTER_DEVIATIONS * cv / math.sqrt(max(emitters_per_plant, 1))


def christiansen_cu_percent(flows: Floats) -> float:
    mean = float(np.mean(flows))
    return 100 * (1 - float(np.abs(flows - mean).mean()) / mean)


def coefficient_of_variation(flows: Floats) -> float:
    """Sample standard deviation over the mean, as a fraction. Needs two flows or more."""
    return float(np.std(flows, ddof=1) / np.mean(flows))


def statistical_uniformity_percent(cv: float) -> float:
    return 100 * (1 - cv)


def application_efficiency_percent(flows: Floats) -> float:
    return float(100 * np.min(flows) / np.mean(flows))


def variation_percent(values: Floats) -> float:
    """Flow variation of flows, or head variation of pressures."""
    return float(100 * (np.max(values) - np.min(values)) / np.max(values))


def eu_interval_percent(flows: Floats) -> tuple[float, float]:
    """A 95% confidence interval for the whole plot's EU, from four cans or more.

    The standard error is the delta method's, and at least that of normal flows with the same Cv: a few
    cans can lie close together by chance. The degrees of freedom are the low quarter's cans, on which
    the estimate rests.
    """
    from scipy.special import stdtrit

    count, eu = len(flows), field_eu_percent(flows) / 100
    relative = np.sort(flows) / np.mean(flows)
    quarter = share_of_cans(count, 4)
    quartile = relative[quarter - 1 : quarter + 1].mean()
    influence = np.minimum(relative - quartile, 0) * count / quarter - eu * relative
    deviation = max(float(influence.std(ddof=1)), LOW_QUARTER_ERROR * coefficient_of_variation(flows))
    margin = float(stdtrit(quarter, 0.975)) * deviation / math.sqrt(count)
    return 100 * max(eu - margin, 0), 100 * min(eu + margin, 1)
