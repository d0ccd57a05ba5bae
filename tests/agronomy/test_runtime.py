import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fieldops.agronomy.runtime import litres_per_plant, with_line_fill, without_line_fill


def test_tiwari_problem_1_wetted_area_per_emitter():
    assert litres_per_plant(1, 1 * 0.5, 0.9, eu=1, leaching=0) == pytest.approx(0.45)


def test_tiwari_problem_2_water_per_tree_and_hectare():
    litres = litres_per_plant(6 * 0.8 * 0.7, 25, 0.6, eu=1, leaching=0)
    assert (litres, litres * 10_000 / 25) == pytest.approx((50.4, 20_160))


@pytest.mark.parametrize(
    ("watering", "pulse", "run"), [(0, 30, 0), (50, math.nan, 55), (50, 30, 60), (51, 30, 66)]
)
def test_each_start_fills_the_lines(watering, pulse, run):
    assert with_line_fill(watering, 5, pulse) == run


def test_a_run_shorter_than_the_fill_waters_nothing():
    assert without_line_fill(3, 5, math.nan) == 0


@given(st.floats(0, 3000), st.floats(0, 30), st.just(math.nan) | st.floats(31, 600))
def test_taking_the_fill_off_undoes_adding_it(watering, fill, pulse):
    run = with_line_fill(watering, fill, pulse)
    assert without_line_fill(run, fill, pulse) == pytest.approx(watering, abs=1e-6)
