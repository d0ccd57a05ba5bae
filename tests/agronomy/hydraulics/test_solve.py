import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fieldops.agronomy.hydraulics import network
from fieldops.agronomy.hydraulics.friction import darcy_weisbach, hazen_williams, insertion_coefficient
from fieldops.agronomy.hydraulics.parts import Emitter, Feed, Line, Pump, Submain, insertion_for
from fieldops.agronomy.hydraulics.solve import NoWaterError, flushing_speed_ms, solve_lateral, solve_plot
from fieldops.errors import InputError

G = KPA_PER_M = 9.80665
DRIPPER = Emitter(2, 10 * KPA_PER_M, 0.5)
TREADLE = Pump.through([(3566, 1), (3028, 6)])


def speed_ms(flow_lph, bore_mm):
    return flow_lph / 3.6e6 / (math.pi * (bore_mm / 2000) ** 2)


def loss_bounds_m(flow_lph, line):
    """One spacing's loss by the textbook. On the laminar-turbulent step it lies between the two laws."""
    speed, bore_m = speed_ms(flow_lph, line.bore_mm), line.bore_mm / 1000
    reynolds = max(speed * bore_m / 1e-6, 1e-100)
    laminar, turbulent = 64 / reynolds, 0.32 * reynolds**-0.25
    factors = (laminar if reynolds < 2100 else turbulent, laminar if reynolds <= 2000 else turbulent)
    return [(factor * line.spacing_m / bore_m + line.insertion) * speed**2 / (2 * G) for factor in factors]


def assert_obeys_the_laws(line, emitter, inlet_kpa):
    solution = solve_lateral(line, emitter, inlet_kpa)
    carried_lph = np.cumsum(solution.flow_lph[::-1])[::-1]
    assert carried_lph[0] == pytest.approx(solution.inlet_lph)
    rise_m = line.spacing_m * line.slope_percent / 100
    least, most = np.array([loss_bounds_m(lph, line) for lph in carried_lph]).T + rise_m
    heads_m, inlet_m = solution.pressure_kpa / KPA_PER_M, inlet_kpa / KPA_PER_M
    assert np.all(heads_m <= np.maximum(inlet_m - np.cumsum(least), 0) + 1e-6)
    assert np.all(heads_m >= inlet_m - np.cumsum(most) - 1e-6)
    on_curve = emitter.rated_lph * (solution.pressure_kpa / emitter.rated_kpa) ** emitter.exponent
    wet = solution.pressure_kpa > 0.05
    assert solution.flow_lph[wet] == pytest.approx(on_curve[wet], rel=1e-3)
    # With no pressure an emitter gives no more than it would at half a centimetre, and under suction nothing.
    assert np.all(
        solution.flow_lph[~wet] <= emitter.rated_lph * (0.051 / emitter.rated_kpa) ** emitter.exponent
    )
    assert np.all(solution.flow_lph[inlet_m - np.cumsum(least) < -0.01] < 1e-6 * emitter.rated_lph)
    return solution


def test_epanets_published_lateral():
    assert solve_lateral(Line(200, 0.3, 13.6), DRIPPER, 10 * KPA_PER_M).inlet_lph == pytest.approx(
        379.6, rel=0.002
    )


@pytest.mark.parametrize(("flow_lph", "loss_cm"), [(2.29, 0.50), (2.11, 0.43), (1.05, 0.12), (0.86, 0.08)])
def test_sahs_laterals_by_hazen_williams(flow_lph, loss_cm):
    solution = solve_lateral(Line(54, 12.5 / 54, 20), Emitter(flow_lph, 58.84, 0), 58.84, hazen_c=140)
    assert 100 * (58.84 - solution.pressure_kpa[-1]) / KPA_PER_M == pytest.approx(loss_cm, rel=0.06)


def test_hazen_williams_gives_christiansens_outlet_factor():
    outlet_factor = 1 / 2.852 + 1 / (2 * 54) + math.sqrt(0.852) / (6 * 54**2)
    loss_m = 1.21e10 * (54 * 4 / 3600 / 140) ** 1.852 * 12**-4.871 * 27 * outlet_factor
    solution = solve_lateral(Line(54, 0.5, 12), Emitter(4, 100, 0), 100, hazen_c=140)
    assert (100 - solution.pressure_kpa[-1]) / KPA_PER_M == pytest.approx(loss_m, rel=1e-4)


@pytest.mark.parametrize(("speed", "factor"), [(0.1, 0.064), (0.2, 0.032), (1, 0.032)])
def test_friction_factor_in_a_10_mm_pipe(speed, factor):
    loss_m, _ = darcy_weisbach(np.array([speed / speed_ms(1, 10)]), 10)
    assert loss_m[0] == pytest.approx(factor * speed**2 / (2 * G * 0.01))


@pytest.mark.parametrize("law", [darcy_weisbach, lambda flow, bore: hazen_williams(flow, bore, 140)])
def test_each_law_gives_its_own_derivative(law):
    flow_lph = np.array([5, 56, 57, 58, 59, 60, 500.0])
    slope = (law(flow_lph + 1e-6, 10)[0] - law(flow_lph - 1e-6, 10)[0]) / 2e-6
    assert law(flow_lph, 10)[1] == pytest.approx(slope, rel=1e-5)


def test_insertion_loss():
    # 1.1^17.83 is 5.4706.
    assert insertion_coefficient(13.2, 12) == pytest.approx(0.056 * 4.4706, rel=1e-4)
    assert insertion_for(13.2, 14) == insertion_for(13.2, None) == 0


def test_the_first_emitter_is_one_spacing_in_and_uphill_is_positive():
    solution = solve_lateral(Line(2, 10, 100, slope_percent=10), DRIPPER, 10 * KPA_PER_M)
    assert solution.pressure_kpa / KPA_PER_M == pytest.approx([9, 8], rel=1e-5)
    assert solution.hvar_percent == pytest.approx(100 / 9, rel=1e-4)
    assert solution.qvar_percent == pytest.approx(100 * (1 - math.sqrt(8 / 9)), rel=1e-4)


def test_design_eu_joins_pressure_and_manufacture():
    solution = solve_lateral(Line(2, 10, 100, 10), Emitter(2, 100, 1, cv=0.1, per_plant=4), 10 * KPA_PER_M)
    assert solution.eu_percent == pytest.approx(100 * (1 - 1.27 * 0.1 / 2) * 8 / 8.5, rel=1e-5)


exponents = st.sampled_from([0, 0.02, 0.5, 1, 1.6]) | st.floats(0, 1.6)
emitters = st.builds(Emitter, st.floats(0.5, 16), st.floats(20, 200), exponents)


def lines(slopes):
    return st.builds(
        Line, st.integers(1, 500), st.floats(0.1, 1.5), st.floats(5, 25), slopes, st.floats(0, 1)
    )


@settings(max_examples=80)
@given(lines(st.floats(-8, 8)), emitters, st.floats(10, 400))
def test_any_lateral_obeys_the_laws(line, emitter, inlet_kpa):
    try:
        assert_obeys_the_laws(line, emitter, inlet_kpa)
    except NoWaterError:
        assert line.spacing_m * line.slope_percent / 100 >= inlet_kpa / KPA_PER_M - 0.01


@settings(max_examples=60)
@given(lines(st.just(0.0)), emitters, st.floats(1, 400))
def test_pressure_never_rises_along_a_level_line(line, emitter, inlet_kpa):
    pressure_kpa = solve_lateral(line, emitter, inlet_kpa).pressure_kpa
    assert np.all(np.diff(pressure_kpa, prepend=inlet_kpa) <= 1e-12)


@settings(max_examples=25)
@given(st.lists(lines(st.floats(-2, 2)), min_size=1, max_size=5), emitters, st.floats(25, 60))
def test_a_plots_flows_add_up(plot_lines, emitter, bore_mm):
    """Each lateral, solved alone at the pressure that the plot gives it, takes the same flow."""
    submain = Submain(bore_mm, tuple(2.0 * (number + 1) for number in range(len(plot_lines))))
    plot = solve_plot(plot_lines, emitter, Feed(15), submain)
    alone = [
        solve_lateral(line, emitter, kpa).inlet_lph
        for line, kpa in zip(plot_lines, plot.lateral_kpa, strict=True)
    ]
    assert plot.lateral_lph == pytest.approx(alone, rel=1e-4)
    assert plot.flow_lph.sum() == pytest.approx(plot.inlet_lph)
    least, most = loss_bounds_m(plot.inlet_lph, Line(1, 2, bore_mm))
    assert least - 1e-9 <= 15 - plot.lateral_kpa[0] / KPA_PER_M <= most + 1e-9


@pytest.mark.parametrize("exponent", [0, 0.05, 0.5, 1, 1.6])
@pytest.mark.parametrize("slope_percent", [-3, 0, 3])
def test_the_longest_line_allowed(exponent, slope_percent):
    assert_obeys_the_laws(Line(10_000, 0.2, 12, slope_percent), Emitter(2, 100, exponent), 100)


@pytest.mark.parametrize("exponent", [0, 0.1, 0.5])
@pytest.mark.parametrize("slope_percent", [-0.95, -1.15, -1.3716])
def test_a_downhill_line_whose_flow_settles_on_the_laminar_step(exponent, slope_percent):
    solution = assert_obeys_the_laws(Line(300, 0.18, 8.875, slope_percent), Emitter(14, 103, exponent), 129)
    reynolds = speed_ms(solution.flow_lph[220:].sum(), 8.875) * 8875
    assert exponent > 0 or 2000 < reynolds < 2100


def test_flow_rises_with_pressure_right_across_the_laminar_step():
    flows = [solve_lateral(Line(1, 100, 4), Emitter(30, 100, 1), kpa).inlet_lph for kpa in range(160, 260, 3)]
    assert speed_ms(flows[0], 4) * 4000 < 2000 < 2100 < speed_ms(flows[-1], 4) * 4000
    assert np.all(np.diff(flows) > 0)


def test_an_uphill_line_runs_dry_where_the_water_level_ends():
    solution = solve_lateral(Line(100, 1, 100, 5), Emitter(0.5, 100, 0), 2.52 * KPA_PER_M)
    assert solution.dry_emitters == 50
    assert solution.inlet_lph == pytest.approx(25)
    assert solution.qvar_percent == pytest.approx(100)


def test_a_line_that_gets_no_water_has_no_result():
    with pytest.raises(NoWaterError, match="Every emitter runs dry"):
        solve_lateral(Line(10, 10, 16, 50), DRIPPER, 20)


def test_a_result_that_did_not_converge_is_refused(monkeypatch):
    monkeypatch.setattr(network, "MAX_STEPS", 2)
    with pytest.raises(InputError, match="No balance"):
        solve_lateral(Line(200, 0.3, 13.6), DRIPPER, 100)


def test_flushing_speed_spends_the_head_on_friction_and_the_jet():
    speed = flushing_speed_ms(Line(1, 100, 13.6), DRIPPER, 10 * KPA_PER_M)
    factor = 0.32 * (speed * 13_600) ** -0.25
    assert (1 + factor * 100 / 0.0136) * speed**2 / (2 * G) == pytest.approx(10)


def test_emitters_take_from_the_flushing_flow():
    line = Line(600, 0.3, 13.6)
    assert (
        flushing_speed_ms(line, Emitter(4, 100, 0.5), 100)
        < 0.3
        < flushing_speed_ms(line, Emitter(0.5, 100, 0.5), 100)
    )


@pytest.mark.parametrize(("flow_lph", "head_m"), [(3566, 1), (3297, 3.5), (3028, 6), (1000, 6)])
def test_the_treadle_pump_works_on_its_curve(flow_lph, head_m):
    solution = solve_plot([Line(100, 0.01, 100)], Emitter(flow_lph / 100, 50, 0), Feed(-0.5, TREADLE))
    assert solution.lateral_kpa[0] / KPA_PER_M == pytest.approx(head_m - 0.5, abs=1e-4)


def test_a_pump_that_cannot_lift_that_far_says_so():
    with pytest.raises(NoWaterError, match="cannot lift water 7 m: its curve reaches 6 m"):
        solve_plot([Line(54, 0.3, 20)], DRIPPER, Feed(-7, TREADLE))


def test_a_lateral_that_starts_above_the_water_is_marked():
    solution = solve_plot([Line(50, 1, 16, -10)] * 2, DRIPPER, Feed(1), Submain(50, (1, 20), 10))
    assert solution.suction


@pytest.mark.parametrize(
    ("build", "cause"),
    [
        (lambda: Line(100, 0.3, -16), "bore must be from 2 to 100 mm, not -16"),
        (lambda: Line(1_000_000, 0.3, 16), "from 1 to 10000, not 1000000"),
        (lambda: Line(10**400, 0.3, 16), "number of emitters"),
        (lambda: Line(9000, 0.3, 16), "length of a lateral"),
        (lambda: Line(100, math.nan, 16), "spacing"),
        (lambda: Emitter(2, 100, -0.5), "exponent"),
        (lambda: Emitter(2, 100, 0.5, cv=5), "a fraction"),
        (lambda: solve_lateral(Line(9, 1, 16), DRIPPER, math.inf), "inlet pressure"),
        (lambda: solve_lateral(Line(9, 1, 16), DRIPPER, 100, hazen_c=0), "Hazen-Williams"),
        (lambda: solve_plot([Line(1000, 0.3, 16)] * 1000, DRIPPER, Feed(10)), "emitters on a plot"),
        (lambda: insertion_for(20, 10), "bore through an in-line emitter"),
        (lambda: Pump.through([(100, 1), (200, 2)]), "head must fall"),
        (lambda: Pump.through([(100, 1)]), "number of points"),
    ],
)
def test_nonsense_is_refused(build, cause):
    with pytest.raises(InputError, match=cause):
        build()
