import math

import numpy as np
import pytest
from scipy import stats

from fieldops.agronomy.emitter import Curve, analyse, fit_curve
from fieldops.errors import InputError

KG_CM2, METRE = 98.0665, 9.80665
PUBLISHED = [
    (KG_CM2, 1.9693, 0.4642), (KG_CM2, 4.0127, 0.4514), (KG_CM2, 8.0588, 0.4944), (KG_CM2, 13.976, 0.4425),
    (METRE, 0.1402, 1.5288), (METRE, 0.4544, 0.8593), (METRE, 0.4814, 0.4373), (METRE, 0.4064, 0.4207),
    (METRE, 1.48, 0.31),
]  # fmt: skip


def result_of(*readings):
    return analyse(*np.array(readings, dtype=float).T)


@pytest.mark.parametrize(("unit_kpa", "k", "x"), PUBLISHED)
def test_curves_of_sadatiya_sah_and_deepak_are_recovered_in_their_own_units(unit_kpa, k, x):
    heads = np.array([0.5, 1, 1.5, 2, 4])
    curve = fit_curve(heads * unit_kpa, k * heads**x)
    assert (curve.flow_lph(unit_kpa), curve.x, curve.r2) == pytest.approx((k, x, 1))
    assert curve.k == pytest.approx(k / unit_kpa**x)


def test_two_readings_give_the_ratio_of_logarithms_and_no_interval():
    curve = result_of((95, 5.38), (110, 5.87)).curve
    assert curve.x == pytest.approx(math.log(5.38 / 5.87) / math.log(95 / 110))
    assert curve.x_interval is curve.k_interval is None


def test_fit_and_intervals_match_scipys_regression():
    pressure_kpa = np.repeat([50.0, 100, 150, 200], 5)
    flow_lph = 0.2 * pressure_kpa**0.5 * np.random.default_rng(3).normal(1, 0.05, 20)
    line, t = stats.linregress(np.log(pressure_kpa), np.log(flow_lph)), 2.100922
    curve = fit_curve(pressure_kpa, flow_lph)
    assert curve.r2 == pytest.approx(line.rvalue**2)
    assert curve.x_interval == pytest.approx(line.slope + np.array([-t, t]) * line.stderr)
    assert curve.k_interval == pytest.approx(
        np.exp(line.intercept + np.array([-t, t]) * line.intercept_stderr)
    )


@pytest.mark.parametrize(
    ("x", "regime"),
    [
        (0.06, "compensating"), (0.17, "compensating"), (0.2, "compensating"), (0.23, "vortex"),
        (0.4, "vortex"), (0.5, "orifice"), (0.54, "orifice"), (0.6, "long path"), (0.8, "long path"),
        (0.9, "microtube"), (1, "laminar"), (1.53, "laminar"),
    ],
)  # fmt: skip
def test_regimes(x, regime):
    assert Curve(1, x, 1, None, None).regime == regime


def test_one_pressure_gives_the_spread_and_no_curve():
    result = result_of((100, 1.8), (99, 2.0), (101, 2.0), (100, 2.2))
    (level,) = result.levels
    assert result.curve is None
    assert (level.cu_percent, level.eu_percent) == pytest.approx((95, 90))
    assert (result.cv, level.us_percent) == pytest.approx((0.08165, 91.835), abs=1e-3)


def test_tiwaris_third_problem():
    """Ten flows with a mean of 3.873 and squared deviations that add to 0.2046."""
    off = math.sqrt(0.2046 / 10)
    assert result_of(*[(100, 3.873 + off), (100, 3.873 - off)] * 5).cv == pytest.approx(0.039, abs=5e-4)


def test_cv_is_pooled_by_degrees_of_freedom():
    result = result_of((50, 0.9), (50, 1.0), (50, 1.1), (100, 2), (100, 2), (150, 3))
    assert result.cv == pytest.approx(math.sqrt(2 * 0.1**2 / 3))


def test_equal_flows_are_perfectly_compensating():
    curve = result_of((100, 2.3), (200, 2.3), (300, 2.3)).curve
    assert (curve.k, curve.x, curve.r2) == pytest.approx((2.3, 0, 1))


def test_a_blocked_emitter_counts_in_the_spread_only():
    result = result_of((100, 2), (100, 0), (400, 4))
    assert (result.blocked, result.levels[0].eu_percent) == (1, 0)
    assert result.curve.x == pytest.approx(0.5)


@pytest.mark.parametrize(
    ("readings", "cause"), [([(50, 0), (100, 0)], "any water"), ([(100, 1), (105, 900)], "no emitter has")]
)
def test_readings_that_give_no_result(readings, cause):
    with pytest.raises(InputError, match=cause):
        result_of(*readings)
