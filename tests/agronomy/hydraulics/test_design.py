from dataclasses import replace

import pytest

from fieldops.agronomy.hydraulics.design import Design, Target
from fieldops.agronomy.hydraulics.parts import Emitter, Line

USUAL = Design(Line(200, 0.3, 13.6), Emitter(2, 100, 0.5, cv=0.05), 100)
TEN_PERCENT = Target("qvar", 10)


def with_line(design, **changes):
    return replace(design, line=replace(design.line, **changes))


@pytest.mark.parametrize("target", [TEN_PERCENT, Target("eu", 90)])
@pytest.mark.parametrize("slope_percent", [-1, 0, 1])
def test_one_step_past_each_answer_misses_the_target(target, slope_percent):
    design = with_line(USUAL, slope_percent=slope_percent, emitters=120)
    emitters, bore_mm = design.most_emitters(target), design.smallest_bore_mm(target)
    assert target.met_by(with_line(design, emitters=emitters).solve())
    assert not target.met_by(with_line(design, emitters=emitters + 1).solve())
    assert target.met_by(with_line(design, bore_mm=bore_mm).solve())
    assert not target.met_by(with_line(design, bore_mm=bore_mm - 0.1).solve())


def test_answers_on_a_slope_with_no_friction():
    """With x = 1, flow varies as head does: 10% of the first emitter's head may go on the climb."""
    design = Design(Line(50, 1, 100, 2), Emitter(0.1, 100, 1), 98.0665)
    assert design.most_emitters(TEN_PERCENT) == 50  # 0.02 x (n - 1) <= 0.998
    assert design.inlet_range_kpa(TEN_PERCENT) == (96.4, 1000)  # (0.98 / 0.1 + 0.02) m
    assert design.inlet_for_rated_flow_kpa() == 105.1  # 100 kPa + 0.51 m


def test_the_longest_lateral_is_found_beyond_a_downhill_dip():
    design, target = Design(Line(20, 1, 13.6, -5), Emitter(2, 100, 0.5), 100), Target("eu", 93)
    longest = design.most_emitters(target)
    met = [
        target.met_by(with_line(design, emitters=count).solve()) for count in (60, 120, longest, longest + 1)
    ]
    assert met == [True, False, True, False]
    assert longest > 200


def test_with_laminar_emitters_more_pressure_is_worse():
    design = replace(USUAL, emitter=Emitter(2, 100, 1))
    _low, high = design.inlet_range_kpa(TEN_PERCENT)
    assert TEN_PERCENT.met_by(replace(design, inlet_kpa=high).solve())
    assert not TEN_PERCENT.met_by(replace(design, inlet_kpa=high + 0.1).solve())


def test_a_compensating_lateral_ends_at_its_lowest_working_pressure():
    design = replace(USUAL, emitter=Emitter(2, 100, 0))
    emitters = design.most_emitters(Target("qvar", 10, min_kpa=50))
    tails_kpa = [
        with_line(design, emitters=count).solve().pressure_kpa[-1] for count in (emitters, emitters + 1)
    ]
    assert tails_kpa[0] >= 50 > tails_kpa[1]
    assert design.inlet_for_rated_flow_kpa() is None


def test_a_target_that_manufacture_alone_misses_has_no_answers():
    target = Target("eu", 95)
    assert (
        USUAL.most_emitters(target) is USUAL.smallest_bore_mm(target) is USUAL.inlet_range_kpa(target) is None
    )
