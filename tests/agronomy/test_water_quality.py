import pytest

from fieldops.agronomy.water_quality import clogging_hazard


@pytest.mark.parametrize(
    ("name", "minor_below", "severe_above"),
    [
        ("suspended_solids_mgl", 50, 100),
        ("ph", 7, 8),
        ("dissolved_solids_mgl", 500, 2000),
        ("iron_mgl", 0.1, 1.5),
        ("manganese_mgl", 0.1, 1.5),
        ("hydrogen_sulfide_mgl", 0.5, 2),
        ("bacteria_per_ml", 10_000, 50_000),
    ],
)
def test_each_measure_at_its_limits(name, minor_below, severe_above):
    values = (0.99 * minor_below, minor_below, severe_above, 1.01 * severe_above)
    hazards = [clogging_hazard({name: value}).overall for value in values]
    assert hazards == ["minor", "moderate", "moderate", "severe"]


def test_the_worst_measure_sets_the_hazard_and_leads_the_causes():
    hazard = clogging_hazard({"suspended_solids_mgl": 10, "ph": 7.5, "iron_mgl": 3, "manganese_mgl": None})
    assert (hazard.overall, hazard.causes) == ("severe", ["oxides", "scale"])
    assert "manganese_mgl" not in hazard.by_measure


def test_a_site_may_set_its_own_limits():
    assert clogging_hazard({"iron_mgl": 0.15}, {"iron_mgl": (0.2, 1.5)}).overall == "minor"
