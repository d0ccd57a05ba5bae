import pytest

from fieldops.agronomy.units import convert
from fieldops.errors import InputError


@pytest.mark.parametrize(
    ("amount", "unit", "quantity", "stored"),
    [
        (0.3, "cm", "depth", 3),
        (2, "Inches", "depth", 50.8),
        (45, "cbar", "pressure", 45),
        (1, "kg/cm²", "pressure", 98.0665),
        (10, "m", "pressure", 98.0665),
        (14.5038, "PSI", "pressure", 100),
        (212, "°F", "temperature", 100),
        (-40, "ºF", "temperature", -40),
        (36, "km/h", "speed", 10),
        (172.8, "km/day", "speed", 2),
        (100, "W/m^2", "radiation", 8.64),
        (1, "gph", "flow", 3.78541),
        (90, "s", "duration", 1.5),
    ],
)
def test_entered_units_become_the_stored_one(amount, unit, quantity, stored):
    assert convert(amount, unit, quantity) == pytest.approx(stored, rel=1e-5)


def test_a_unit_of_another_quantity_is_refused_with_the_right_ones():
    with pytest.raises(InputError, match=r"not a unit of depth\. Use one of: mm, cm"):
        convert(1, "kPa", "depth")
