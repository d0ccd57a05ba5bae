from dataclasses import fields

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from fieldops.agronomy import eto

BRUSSELS = {"latitude": 50.8, "elevation_m": 100, "day_of_year": 187, "tmax_c": 21.5, "tmin_c": 12.3}
LYON = {"latitude": 45.72, "elevation_m": 200, "day_of_year": 196, "tmax_c": 26.6, "tmin_c": 14.8}


def raw(**values):
    names = [field.name for field in fields(eto.RawWeather)]
    return eto.RawWeather(**{name: np.array([values.get(name)], dtype=float) for name in names})


def test_fao_example_18():
    day = raw(**BRUSSELS, rh_max=84, rh_min=63, wind_ms=10 / 3.6, wind_height_m=10, sunshine_h=9.25)
    assert eto.extraterrestrial_mj(day.latitude, day.day_of_year) == approx([41.09], abs=0.01)
    assert eto.daylight_h(day.latitude, day.day_of_year) == approx([16.1], abs=0.01)
    assert eto.measured_solar_mj(day) == approx([22.07], abs=0.01)
    assert eto.penman_monteith_mm(day) == approx([3.88], abs=0.005)


def test_fao_example_20_has_only_temperatures():
    assert eto.penman_monteith_mm(raw(**LYON)) == approx([4.56], abs=0.005)


# By hand: saturation is 2.064 kPa at 18 C, 3.168 at 25 C and 1.228 at 10 C.
@pytest.mark.parametrize(
    ("humidity", "vapour_kpa"),
    [
        ({"vapour_kpa": 1.5, "dew_point_c": 10}, 1.5),
        ({"dew_point_c": 10, "rh_max": 82, "rh_min": 54}, 1.228),
        ({"rh_max": 82, "rh_min": 54, "rh_mean": 68}, 1.702),
        ({"rh_max": 82, "rh_mean": 68}, 1.779),
        ({"rh_max": 82}, 1.692),
    ],
)
def test_humidity_comes_from_the_best_figure(humidity, vapour_kpa):
    assert eto.measured_vapour_kpa(raw(tmax_c=25, tmin_c=18, **humidity)) == approx([vapour_kpa], abs=0.001)


def test_no_temperature_gives_no_eto():
    assert np.isnan(eto.penman_monteith_mm(raw(**{**LYON, "tmin_c": None}, solar_mj=20))).all()


@given(
    latitude=st.floats(-90, 90),
    day_of_year=st.integers(1, 366),
    tmin_c=st.floats(-60, 35),
    range_c=st.floats(0, 25),
    sunshine_h=st.none() | st.floats(0, 24),
)
def test_eto_is_a_number_from_pole_to_pole(range_c, **values):
    day = raw(elevation_m=0, tmax_c=values["tmin_c"] + range_c, **values)
    with np.errstate(invalid="raise", divide="raise"):
        assert 0 <= eto.penman_monteith_mm(day)[0] < 30
