import pytest
from django.core.exceptions import ValidationError

from fieldops.web.charts import Chart, Series
from fieldops.web.forms import NumberField
from fieldops.web.tags import hours_minutes, number


@pytest.mark.parametrize(("typed", "value"), [("33,5", 33.5), (" 33.5 ", 33.5), ("0,125", 0.125), ("−4", -4)])
def test_a_typed_number_takes_either_decimal_mark(typed, value):
    assert NumberField().clean(typed) == value


@pytest.mark.parametrize("typed", ["1,250", "nan", "inf", "1,2,3", "12 mm", "1_0"])
def test_a_doubtful_number_is_refused(typed):
    with pytest.raises(ValidationError):
        NumberField().clean(typed)


def test_blank_is_not_zero():
    assert NumberField(required=False).clean(" ") is None


@pytest.mark.parametrize(
    ("minutes", "shown"),
    [
        (133.3, "2 h 13 min"),
        (59.6, "1 h 00 min"),
        (18, "18 min"),
        (0.2, "under 1 min"),
        (0, "0 min"),
        (None, "–"),
    ],
)
def test_run_times_read_as_hours_and_minutes(minutes, shown):
    assert hours_minutes(minutes) == shown


def test_numbers_show_no_comma_and_no_negative_zero():
    assert [number(20160.4), number(-0.001, 1), number(float("nan"))] == ["20\u202f160", "0.0", "–"]


def test_a_chart_carries_gaps_as_null():
    chart = Chart("Tension", "kPa", [Series("30 cm", [1, 2, 3], [10, float("nan"), None])])
    assert chart.as_json()["series"][0]["y"] == [10, None, None]
