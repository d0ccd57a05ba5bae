import numpy as np
import pytest

from fieldops.agronomy.agreement import chi_square, rmse, unevenness, willmott_d


def test_measures_by_hand():
    measured, modelled = np.array([1.0, 2, 3]), np.array([2.0, 2, 1])
    assert rmse(measured, modelled) == pytest.approx((5 / 3) ** 0.5)
    assert chi_square(measured, modelled) == pytest.approx(0.5 + 0 + 4)
    # Without the absolute values the divisor would be 1, not 5.
    assert willmott_d(measured, modelled) == pytest.approx(0)
    assert willmott_d(measured, np.array([1.0, 2, 4])) == pytest.approx(1 - 1 / 13)


def test_equal_constant_flows_agree():
    assert willmott_d(np.full(4, 2.0), np.full(4, 2.0)) == 1


def test_lost_points_are_split_between_design_and_damage():
    modelled = np.array([0.97, 1.01, 1.01, 1.01])
    split = unevenness(np.array([0.7, 1.1, 1.1, 1.1]), modelled, 0.04 / 1.27)
    assert (split.pipes_eu, split.new_eu, split.measured_eu) == pytest.approx((97, 95, 70))
    assert (split.built_in_points, split.unexplained_points) == pytest.approx((5, 25))
    assert split.beyond_chance


def test_new_emitters_are_seldom_called_damaged():
    draw, modelled = np.random.default_rng(1), np.linspace(2, 1.6, 16)
    audits = modelled * draw.normal(1, 0.06, (1000, 16)) * draw.normal(1, 0.02, (1000, 16))
    assert 0.03 < np.mean([unevenness(cans, modelled, 0.06).beyond_chance for cans in audits]) < 0.07
