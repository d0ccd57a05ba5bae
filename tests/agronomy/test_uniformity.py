import csv

import numpy as np
import pytest
from pytest import approx

from fieldops.agronomy import uniformity
from fieldops.agronomy import uniformity_classes as classes


def test_tiwari_3_cv():
    deviation = (0.2046 / 10) ** 0.5
    flows = 3.873 + deviation * np.array([1, -1] * 5)
    assert uniformity.coefficient_of_variation(flows) == approx(0.039, abs=5e-4)


def test_tiwari_4_design_eu_from_two_pressures():
    lowest, mean = 0.35 * 95**0.6, 0.35 * 110**0.6
    assert (lowest, mean) == approx((5.38, 5.87), abs=0.005)
    assert uniformity.design_eu_percent(0.06, 2, lowest, mean) == approx(86.65, abs=0.01)


def test_tiwari_5_design_eu():
    assert uniformity.design_eu_percent(0.07, 2, 9.6, 9.96) == approx(90.33, abs=0.005)


def test_tiwari_6_lowest_flow_for_a_target():
    lowest = uniformity.min_flow_for_eu(85, 0.03, 5, 4)
    assert (lowest, (lowest / 1.33) ** (1 / 0.48)) == approx((3.46, 7.32), abs=0.006)


@pytest.mark.parametrize(
    ("lowest", "cv", "eu"),
    [(81.08, 0.1218, 68.54), (76.73, 0.1270, 64.36), (85.08, 0.0918, 75.17), (70.99, 0.1675, 55.89)],
)
def test_sah_table_4_3(lowest, cv, eu):
    assert uniformity.design_eu_percent(cv, 1, lowest, 100) == approx(eu, abs=0.011)


@pytest.mark.parametrize(("name", "cu", "du"), [("landscape", 64.2, 45.3), ("solidset", 74.9, 55.2)])
def test_published_catch_cans(reference_data, name, cu, du):
    with (reference_data / "audits" / f"spreval_catchcan_{name}.csv").open() as file:
        catches = np.array([float(cell) for row in list(csv.reader(file))[1:] for cell in row[1:] if cell])
    assert uniformity.christiansen_cu_percent(catches) == approx(cu, abs=0.05)
    assert uniformity.field_eu_percent(catches) == approx(du, abs=0.05)


def test_every_measure_of_eight_cans_worked_by_hand():
    flows = np.array([1.0, 2, 2, 2, 2, 2, 2, 3])
    assert uniformity.field_eu_percent(flows) == approx(75)
    assert uniformity.absolute_eu_percent(flows) == approx(50 * (1.5 / 2 + 2 / 3))
    assert uniformity.christiansen_cu_percent(flows) == approx(87.5)
    assert uniformity.coefficient_of_variation(flows) == approx((2 / 7) ** 0.5 / 2)
    assert uniformity.statistical_uniformity_percent(0.12) == approx(88)
    assert uniformity.application_efficiency_percent(flows) == approx(50)
    assert uniformity.variation_percent(flows) == approx(200 / 3)


@pytest.mark.parametrize(("cans", "quarter"), [(1, 1), (5, 1), (6, 2), (10, 3), (16, 4), (18, 5), (46, 12)])
def test_the_quarter_is_rounded_half_up(cans, quarter):
    assert uniformity.share_of_cans(cans, 4) == quarter


@pytest.mark.parametrize(("clogged_share", "least_covered"), [(0, 0.95), (0.2, 0.85)])
def test_the_interval_covers_the_eu_of_the_whole_plot(clogged_share, least_covered):
    rng = np.random.default_rng(1)
    plot = rng.normal(1, 0.06, 40_000)
    plot *= np.where(rng.random(len(plot)) < clogged_share, rng.uniform(0.1, 0.75, len(plot)), 1)
    true_eu = 100 * np.sort(plot)[:10_000].mean() / plot.mean()
    low, high = np.array([uniformity.eu_interval_percent(rng.choice(plot, 16)) for _ in range(600)]).T
    assert least_covered <= ((low <= true_eu) & (true_eu <= high)).mean() < 0.995


@pytest.mark.parametrize(
    ("classify", "expected"),
    [
        (classes.eu_class, {90: "excellent", 89.9: "good", 80: "good", 70: "acceptable", 69.9: "poor"}),
        (
            classes.eu_class_iryda,
            {94: "excellent", 86: "good", 80: "acceptable", 70: "poor", 69: "unacceptable"},
        ),
        (classes.cu_class, {90: "excellent", 80: "very good", 70: "fair", 60: "poor", 59: "unacceptable"}),
        (
            classes.cv_class,
            {0.049: "excellent", 0.05: "average", 0.11: "marginal", 0.15: "poor", 0.16: "unacceptable"},
        ),
        (
            lambda cv: classes.cv_class(cv, True),
            {0.09: "good", 0.2: "average", 0.21: "marginal to unacceptable"},
        ),
        (
            classes.flow_variation_class,
            {9.9: "desirable", 10: "acceptable", 20: "acceptable", 21: "not acceptable"},
        ),
    ],
)
def test_classes_at_their_edges(classify, expected):
    assert {value: classify(value) for value in expected} == expected


def test_design_targets():
    cases = [(False, 5, 1), (False, 5, -3), (False, 1, 0), (False, 1, 3), (True, 5, 0), (True, 1, 3)]
    targets = [(90, 95), (85, 90), (85, 90), (80, 90), (80, 90), (70, 85)]
    assert [classes.design_eu_target_percent(*case) for case in cases] == targets
