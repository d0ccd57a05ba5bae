import pytest

from fieldops.agronomy import economics


@pytest.mark.parametrize(("rain_mm", "dependable_mm"), [(61, 26.6), (0, 0), (16, 0), (70, 32), (100, 56)])
def test_dependable_rain(rain_mm, dependable_mm):
    assert economics.dependable_rain_mm(rain_mm) == pytest.approx(dependable_mm)


def test_sahs_water_use_efficiency():
    assert economics.water_use_efficiency_t_ha_cm(63.46, 186.1) == pytest.approx(3.41, abs=0.005)


def test_sahs_benefit_cost_ratios():
    assert economics.gross_benefit_cost(634_600, 100_592) == pytest.approx(6.31, abs=0.005)
    assert economics.net_benefit_cost(634_600, 100_592) == pytest.approx(5.31, abs=0.005)


@pytest.mark.parametrize(("interest_percent", "payment"), [(0, 200), (1e-300, 200), (10, 263.80)])
def test_yearly_cost_of_1000_over_five_years(interest_percent, payment):
    assert economics.yearly_cost(1000, 5, interest_percent) == pytest.approx(payment, abs=0.005)


def test_payback():
    assert economics.payback_seasons(1000, 900, 500) == 2.5
    assert economics.payback_seasons(1000, 500, 500) is None
