import math

import pytest

from fieldops.agronomy import calibration, soil


@pytest.mark.parametrize(("kpa", "percent"), [(10, 22.78), (45, 15.88)])
def test_sahs_moisture_curve(kpa, percent):
    assert soil.power_moisture_percent(kpa, 39.57, -0.2398) == pytest.approx(percent, abs=0.005)


@pytest.mark.parametrize("kpa", [0, -1.8, 1e-12])
def test_power_curve_is_capped_in_saturated_soil(kpa):
    assert soil.power_moisture_percent(kpa, 39.57, -0.2398) == 39.57


def test_sahs_field_capacity_by_volume_exceeds_the_porosity_of_his_soil():
    assert soil.volumetric_percent(22.78, 1.75) == pytest.approx(39.865)
    assert soil.porosity_percent(1.75) == pytest.approx(33.96, abs=0.005)


def test_depletion_is_negative_after_rain():
    assert soil.depletion_percent(15.88, 22.78) == pytest.approx(30.29, abs=0.005)
    assert soil.depletion_percent(25, 20) == -25


def test_van_genuchten_by_hand():
    # With n = 2 and alpha x tension = 1, saturation is 1 / sqrt(2).
    assert soil.van_genuchten(10, 0.1, 0.4, 0.1, 2) == pytest.approx(0.1 + 0.3 / math.sqrt(2))
    assert soil.van_genuchten(-3, 0.1, 0.4, 0.1, 2) == pytest.approx(0.4)


@pytest.mark.parametrize(
    ("kohm", "celsius", "kpa"),
    [
        (0.55, 24, 0),
        (1, 24, 10.42),
        (2, 24, 15.22),
        (5, 24, 30.44),
        (15, 24, 96.03),
        (1, 14, 8.54),  # 10.42 x 0.82
        (5, 14, 25.76),  # 20.158 / 0.782635
        (15, 34, 116.14),  # 2.246 + 5.239 x 17.7 + 0.06756 x 17.7^2
    ],
)
def test_watermark(kohm, celsius, kpa):
    assert calibration.watermark_kpa(kohm, celsius) == pytest.approx(kpa, abs=0.005)


def test_a_metre_of_hanging_water():
    assert calibration.water_column_kpa(100) == pytest.approx(9.81, abs=0.005)


def test_curves_are_undefined_outside_their_range():
    assert math.isnan(calibration.interpolate(21, [4, 20], [0, 100]))
    assert math.isnan(calibration.power(-1, 2, 0.5))
    assert math.isnan(calibration.power(0, 2, -1))
    assert math.isnan(calibration.power(1e300, 2, 5))
    assert math.isnan(calibration.watermark_kpa(0))
