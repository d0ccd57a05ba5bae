from datetime import date

import numpy as np
import pytest

from fieldops.agronomy.crop import STAGES, crop_coefficient, root_depth_m, season_start, stage_index

BEANS = (25, 25, 30, 20)


def test_fao56_example_28():
    kc = crop_coefficient(np.array([20, 40, 70, 95]), BEANS, 0.15, 1.19, 0.35)
    assert kc == pytest.approx([0.15, 0.77, 1.19, 0.56], abs=0.005)


def test_each_stage_includes_its_last_day():
    stages = [STAGES[index] for index in stage_index(np.array([25, 26, 50, 51, 80, 81, 150]), BEANS)]
    assert stages == ["initial", "development", "development", "mid", "mid", "late", "late"]


def test_a_stage_of_no_days_is_a_step_and_kc_holds_after_the_last():
    assert crop_coefficient(np.array([10, 11, 20, 21, 99]), (10, 0, 10, 0), 0.3, 1, 0.5) == pytest.approx(
        [0.3, 1, 1, 0.5, 0.5]
    )


def test_roots_reach_their_full_depth_at_mid_season():
    assert root_depth_m(np.array([25, 50, 90]), BEANS, 0.8) == pytest.approx([0.5, 0.8, 0.8])


@pytest.mark.parametrize(
    ("day", "start"),
    [
        (date(2025, 2, 28), date(2024, 2, 29)),
        (date(2025, 3, 1), date(2025, 3, 1)),
        (date(2028, 2, 29), date(2028, 2, 29)),
    ],
)
def test_a_season_that_began_on_a_leap_day_restarts_every_year(day, start):
    assert season_start(date(2020, 2, 29), day) == start
