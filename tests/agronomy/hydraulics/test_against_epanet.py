import numpy as np
import pytest

from fieldops.agronomy.hydraulics import friction
from fieldops.agronomy.hydraulics.parts import Emitter, Feed, Line, Pump, Submain
from fieldops.agronomy.hydraulics.solve import solve_plot
from tests.epanet import M_PER_KPA, epanet_solution

TREADLE_LIKE = Pump(((0, 9), (1500, 7.8), (3028, 6), (3566, 1)))


def random_lateral(seed):
    draw = np.random.default_rng(seed)
    line = Line(
        emitters=int(draw.integers(20, 251)),
        spacing_m=draw.uniform(0.2, 0.75),
        bore_mm=float(draw.choice([12, 13.6, 16, 17.6, 20])),
        slope_percent=0.0 if seed % 3 == 0 else draw.uniform(-3, 2),
        insertion=0.3 if seed % 5 == 0 else 0.0,
    )
    emitter = Emitter(draw.uniform(1, 4), 100, exponent=0.2 + 0.1 * (seed % 9))
    return [line], emitter, Feed(draw.uniform(7, 20)), None, 140 if seed % 4 == 0 else None


def spaced(count, spacing_m):
    return tuple(spacing_m * number for number in range(1, count + 1))


PLOTS = {
    "level": ([Line(80, 0.4, 13.6)] * 10, Emitter(2, 100, 0.5), Feed(11), Submain(28, spaced(10, 1.5))),
    "uphill": ([Line(60, 0.5, 13.6, 2)] * 12, Emitter(4, 100, 0.2), Feed(14), Submain(32, spaced(12, 2), 3)),
    "downhill and ragged": (
        [Line(20 + 10 * row, 0.3, 12 + row % 2 * 4, -2, 0.2) for row in range(9)],
        Emitter(3, 100, 1), Feed(10), Submain(25, spaced(9, 3), -2),
    ),
    "tank": (
        [Line(54, 12.5 / 54, 20)] * 11, Emitter(1.05, 58.84, 0.4373),
        Feed(2, None, 10, 25), Submain(25, spaced(11, 1.2), -0.5),
    ),
    "pump": (
        [Line(70, 0.4, 16)] * 12, Emitter(4, 58.84, 0.8),
        Feed(-1.5, TREADLE_LIKE, 15, 40), Submain(40, spaced(12, 1)),
    ),
    "Hazen-Williams": (
        [Line(90, 0.3, 13.6, -1)] * 8, Emitter(2, 100, 0.65), Feed(9), Submain(25, spaced(8, 2), 1), 140,
    ),
}  # fmt: skip
CASES = {**{f"lateral {seed}": random_lateral(seed) for seed in range(54)}, **PLOTS}


@pytest.mark.parametrize("case", CASES)
def test_inlet_flow_is_within_one_percent_of_epanet(case, tmp_path):
    inlet_lph, heads_m = epanet_solution(tmp_path, *CASES[case])
    solution = solve_plot(*CASES[case])
    assert solution.inlet_lph == pytest.approx(inlet_lph, rel=0.01)
    assert solution.pressure_kpa * M_PER_KPA == pytest.approx(heads_m, abs=0.02 * heads_m.max())


def test_a_low_head_line_in_transitional_flow_differs_by_its_friction_law(tmp_path, monkeypatch):
    """From Re 2,000 to 4,000 EPANET eases into turbulence, where FieldOps is turbulent at once."""
    case = [Line(150, 0.4, 12)], Emitter(1, 10, 1), Feed(1)
    inlet_lph, _ = epanet_solution(tmp_path, *case)
    assert 0.96 < solve_plot(*case).inlet_lph / inlet_lph < 0.99
    monkeypatch.setattr(friction, "STEP_REYNOLDS", 2000)
    assert solve_plot(*case).inlet_lph == pytest.approx(inlet_lph, rel=0.01)


@pytest.mark.parametrize("seed", range(12))
def test_low_head_lines_agree_under_epanets_transition(seed, tmp_path, monkeypatch):
    draw = np.random.default_rng(seed)
    line = Line(int(draw.integers(80, 250)), draw.uniform(0.3, 0.8), 12, draw.uniform(-1, 0) * (seed % 2))
    case = [line], Emitter(draw.uniform(1, 3), 100, draw.uniform(0.2, 1)), Feed(draw.uniform(1, 4))
    inlet_lph, _ = epanet_solution(tmp_path, *case)
    assert solve_plot(*case).inlet_lph == pytest.approx(inlet_lph, rel=0.05)
    monkeypatch.setattr(friction, "STEP_REYNOLDS", 2000)
    assert solve_plot(*case).inlet_lph == pytest.approx(inlet_lph, rel=0.01)


def test_a_line_that_runs_dry_agrees_once_epanet_is_given_only_its_wet_part(tmp_path):
    """EPANET's emitters draw water in where the pressure is negative."""
    emitter, feed = Emitter(2, 100, 0.5), Feed(3)
    solution = solve_plot([Line(200, 0.5, 16, 5)], emitter, feed)
    wet_part = Line(200 - solution.dry_emitters, 0.5, 16, 5)
    assert solution.inlet_lph == pytest.approx(
        epanet_solution(tmp_path, [wet_part], emitter, feed)[0], rel=0.01
    )
