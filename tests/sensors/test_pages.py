import csv
import json
import re
from datetime import date
from html import unescape

import pytest

from sensors.models import Calibration, Reading, Sensor
from tests.factories import make_plot
from tests.sensors.factories import HOUR, LOOP_0_100, feed, make_sensor, values

LIST, NEW, PAGE = "/farms/home/sensors/", "/farms/home/new-sensor/", "/farms/home/sensors/gauge/"


@pytest.fixture
def gauge(plot):
    sensor = make_sensor(plot, "pressure", "gauge", name="<b>Inlet</b>", signal_curve=LOOP_0_100)
    feed(sensor, [12, 13.6], step=48 * HOUR)
    return sensor


def test_who_sees_and_who_changes(gauge, signed_in, agronomist, field_staff, outsider):
    first = gauge.calibrations.get().pk
    forms = [
        NEW,
        *(PAGE + tail for tail in ("edit/", "calibration/", f"calibration/{first}/", "new-calibration/")),
    ]
    for user, status in [(agronomist, 200), (field_staff, 403), (outsider, 404)]:
        client = signed_in(user)
        for url in (LIST, PAGE, PAGE + "fit/", *forms):
            response = client.get(url)
            assert (response.status_code, "<b>Inlet" in response.text) == (status, False)
        assert {client.post(url, {"remove": ""} if status != 200 else {}).status_code for url in forms} == {
            status
        }


def test_the_plot_page_shows_the_calibrated_and_the_raw_value(gauge, signed_in, manager):
    text = signed_in(manager).get("/farms/home/plots/north/").text
    assert ">60.0 kPa" in text
    assert ">13.6<" in text


def test_adding_a_sensor_leads_on_to_connecting_it(plot, signed_in, agronomist, outsider):
    client = signed_in(agronomist)
    theirs = make_plot(outsider.memberships.get().farm)
    assert client.post(NEW, {"name": "Bed 1", "kind": "tensiometer", "plot": theirs.pk}).status_code == 200
    response = client.post(NEW, {"name": "Bed 1", "kind": "tensiometer", "plot": plot.pk, "depth_cm": "22,5"})
    assert "connect" in response.url
    assert list(Sensor.objects.values_list("slug", "depth_cm", "active")) == [("bed-1", 22.5, True)]
    assert client.post("/farms/home/sensors/bed-1/calibration/", {"unit": "hPa"}).status_code == 302
    assert Calibration.objects.get().unit == "hPa"


def test_editing_and_removing(gauge, signed_in, agronomist):
    client = signed_in(agronomist)
    typed = {"name": "Inlet", "position": "inlet", "active": "on", "error_codes": "13,6  -1"}
    assert "start with fieldops/home/" in client.post(PAGE + "edit/", {**typed, "topic": "fieldops/x/y"}).text
    assert client.post(PAGE + "edit/", {**typed, "error_codes": ""}).url == PAGE
    assert client.post(PAGE + "edit/", typed).url == PAGE
    assert values(gauge) == [50, None]
    client.post(PAGE + "edit/", {"remove": ""})
    assert (Sensor.objects.count(), Reading.objects.count()) == (0, 0)


def test_recalibrating_from_a_date_and_removing_it_again(gauge, signed_in, agronomist):
    client = signed_in(agronomist)
    typed = {
        "starts_on": "2024-06-11", "unit": "bar", "signal_type": "table", "signal_points": "4 0\n20 2",
        "signal_slope": "left over",
    }  # fmt: skip
    assert (
        "two points at 4"
        in client.post(PAGE + "new-calibration/", {**typed, "signal_points": "4 0\n4 2"}).text
    )
    assert client.post(PAGE + "new-calibration/", typed).url == PAGE
    assert "being recomputed" in client.get(PAGE).text
    assert values(gauge) == pytest.approx([50, 120])
    assert "Another calibration starts on that day" in client.post(PAGE + "new-calibration/", typed).text
    later = Calibration.objects.get(starts_on=date(2024, 6, 11))
    client.post(f"{PAGE}calibration/{later.pk}/", {"remove": ""})
    assert values(gauge) == [50, 60]


def test_another_sensors_calibration_is_not_found(gauge, signed_in, agronomist):
    other = make_sensor(gauge.plot).calibrations.get()
    client = signed_in(agronomist)
    assert {client.get(f"{PAGE}calibration/{pk}/").status_code for pk in (other.pk, 10**30)} == {404}


def test_a_fitted_curve_is_handed_to_the_calibration_form(gauge, signed_in, agronomist):
    client = signed_in(agronomist)
    text = client.get(
        PAGE + "fit/", {"stage": "signal", "shape": "linear", "pairs": "4 0\n12 100\n20 200"}
    ).text
    assert "kPa = 12.5 × raw − 50" in text
    form = client.get(unescape(re.search(r'href="([^"]+/calibration/\?[^"]+)"', text)[1])).context["form"]
    assert (form["signal_slope"].value(), form["signal_offset"].value()) == ("12.5", "-50")


def test_no_query_string_breaks_a_page(gauge, signed_in, agronomist):
    client = signed_in(agronomist)
    query = {
        "signal": "[" * 5000,
        "moisture": '{"type": []}',
        "plot": "\0",
        "q": "\0",
        "pairs": "\0",
        "days": "-1",
    }
    for url in (LIST, NEW, PAGE, PAGE + "fit/", PAGE + "calibration/"):
        assert client.get(url, query).status_code == 200


def test_a_meters_page_charts_its_daily_totals(plot, signed_in, agronomist):
    meter = make_sensor(plot, "water_meter", "gauge")
    feed(meter, [100, 150, 400])
    values(meter)
    totals, readings = signed_in(agronomist).get(PAGE).context["charts"]
    assert (totals.series[0].y, readings.series[0].y) == ([300], [100, 150, 400])


def test_the_list_makes_no_query_per_sensor(plot, signed_in, agronomist, django_assert_max_num_queries):
    for number in range(15):
        feed(make_sensor(plot, slug=f"t{number}"), [30])
    client = signed_in(agronomist)
    with django_assert_max_num_queries(8):
        assert client.get(LIST).text.count("30.0 kPa") == 15


def test_the_list_and_the_calibrations_can_be_downloaded(gauge, plot, signed_in, agronomist):
    def table(url, **query):
        body = b"".join(signed_in(agronomist).get(url, {"format": "csv", **query}).streaming_content)
        return list(csv.DictReader(body.decode("utf-8-sig").splitlines()))

    make_sensor(plot, "rain")
    heard, unheard = table(LIST)
    assert (heard["sensor"], float(heard["value"]), heard["quality"]) == ("gauge", 60, "ok")
    assert (unheard["sensor"], unheard["time"], unheard["quality"]) == ("rain", "", "")
    [calibration] = table(PAGE, table="calibrations")
    assert json.loads(calibration["calibration"]) == LOOP_0_100
