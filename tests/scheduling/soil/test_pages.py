import csv
import io

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from fieldops.farms.models import Soil
from tests.factories import make_plot
from tests.scheduling.planning.helpers import near, plan_of
from tests.scheduling.soil.helpers import around, plan_days, probe
from tests.sensors.factories import HOUR, SAH_CURVE, feed, make_sensor

OVERVIEW, SOIL, ACCEPT = "/farms/home/soil/", "/farms/home/soil/north/", "/farms/home/soil/north/accept/"


def table(response):
    return list(csv.DictReader(io.StringIO(b"".join(response.streaming_content).decode("utf-8-sig"))))


def charts(response):
    return {chart.title: chart for chart in response.context["charts"]}


def test_who_sees_and_who_accepts(plot, signed_in, manager, agronomist, field_staff, outsider):
    probe(plot, [58])
    plan_days(plot.farm)
    for user, seeing, accepting in [(outsider, 404, 404), (field_staff, 403, 403), (agronomist, 200, 403)]:
        client = signed_in(user)
        assert [client.get(url).status_code for url in (OVERVIEW, SOIL)] == [seeing] * 2
        assert client.post(ACCEPT, {"minutes": 173}).status_code == accepting
        assert ACCEPT not in client.get("/farms/home/").text
    client = signed_in(manager)
    assert all("Accept 2 h 53 min" in client.get(url).text for url in ("/farms/home/", OVERVIEW, SOIL))
    assert client.get(ACCEPT).status_code == 405
    for typed in ("", "-1", "1e9", "²", "9" * 5000, "172"):
        assert client.post(ACCEPT, {"minutes": typed, "next": "//example.com/"}).url == SOIL
    assert plan_of(plot, 20).run_minutes == near(133.3)
    assert client.post(ACCEPT, {"minutes": 173, "next": "/farms/home/"}).url == "/farms/home/"
    assert plan_of(plot, 20).run_minutes == 173


def test_the_overview_ranks_from_driest_to_wettest(farm, signed_in, agronomist):
    for slug, raw, hours_ago in [("a", 12, 0), ("b", 70, 30), ("c", 55, 0), ("d", 85, 0), ("e", 30, 0)]:
        probe(make_plot(farm, slug), [raw], hours_ago=hours_ago)
    feed(make_sensor(make_plot(farm, "f"), "soil_moisture"), [24], start=timezone.now())
    make_plot(farm, "bare")
    client = signed_in(agronomist)
    rows = table(client.get(OVERVIEW, {"format": "csv"}))
    assert [(row["plot"], row["state"]) for row in rows] == [
        ("d", "cavitated"), ("c", "dry"), ("e", "good"), ("a", "wet"), ("f", ""), ("b", "unknown"),
    ]  # fmt: skip
    assert "One plot has no soil sensor" in client.get(OVERVIEW).text


def test_everything_shares_one_time_axis(plot, signed_in, agronomist):
    probe(plot, around(30), moisture_curve=SAH_CURVE)
    probe(plot, around(20), depth_cm=60)
    feed(make_sensor(plot, "pressure"), [0, 98, 0], start=timezone.now() - 9 * HOUR)
    plan_days(plot.farm, 14, rain_mm=1)
    shown = charts(signed_in(agronomist).get(SOIL, {"days": 7}))
    tension, moisture, water, ledger, pressure = shown.values()
    assert len({(chart.x_range, chart.group) for chart in shown.values()}) == 1
    assert [series.label for series in tension.series] == ["30 cm", "60 cm"]
    assert [(band.low, band.high) for band in tension.bands] == [(45, None), (None, 15)]
    assert moisture.bands[0].high == near(15.88)
    assert moisture.series[0].y[0] == near(17.5)
    assert [(series.label, series.y[0]) for series in water.series] == [
        ("Irrigation, assumed", near(3)),
        ("Rain", 1),
    ]
    assert ledger.series[0].y == [None, *[near(0)] * 7]
    assert pressure.series[0].y == [0, 98, 0]


def test_gaps_break_the_line_and_faults_stand_apart(plot, signed_in, agronomist):
    sensor = probe(plot, [30, 31, 32], hours_ago=20)
    feed(sensor, [40, 41, 85, -9999, 42], start=timezone.now() - 4 * HOUR)
    response = signed_in(agronomist).get(SOIL, {"days": 2})
    line, faults = charts(response)["Soil tension"].series
    assert (line.y, faults.y) == ([30, 31, 32, None, 40, 41, None, 42], [85, 0])
    assert "one reading marked “Cavitated”" in response.text


def test_a_season_is_thinned_and_its_download_is_not(plot, signed_in, agronomist):
    probe(plot, around(30, hours=1500))
    plan_days(plot.farm, 18)
    client = signed_in(agronomist)
    [line] = charts(client.get(SOIL, {"days": 150}))["Soil tension"].series
    assert len(line.y) == 250
    assert line.y == pytest.approx([30.1] * 250)
    assert len(table(client.get(SOIL, {"days": 150, "format": "csv"}))) == 1500
    days = table(client.get(SOIL, {"days": 2, "format": "csv", "table": "days"}))
    assert [(row["date"], float(row["irrigation_mm"])) for row in days] == [
        ("2026-06-19", 4),
        ("2026-06-20", 4),
    ]


def test_an_old_logger_record_opens_at_its_end(plot, signed_in, agronomist):
    feed(make_sensor(plot), [30, 31])
    assert "10 Jun 2024" in signed_in(agronomist).get(SOIL).text.split('id="period"')[1][:100]


@pytest.mark.parametrize(("density", "warned"), [(1.75, True), (1.3, False)])
def test_a_curve_by_weight_is_checked_against_porosity(plot, signed_in, agronomist, density, warned):
    plot.soil = Soil.objects.create(
        farm=plot.farm, slug="clay", field_capacity=0.3, wilting_point=0.1, bulk_density_g_cm3=density
    )
    plot.save()
    probe(plot, [45], moisture_curve=SAH_CURVE)
    response = signed_in(agronomist).get(SOIL)
    [moisture] = response.context["moistures"]
    assert (moisture.by_volume, moisture.depletion) == (near(15.88 * density), near(30.28))
    assert ("more water than its pores" in response.text) == warned


def test_no_query_string_breaks_a_page(plot, signed_in, agronomist):
    probe(plot, [30])
    client = signed_in(agronomist)
    for query in (
        {"days": "0", "until": "0001-01-01"},
        {"days": "9" * 5000, "until": "9999-12-31"},
        {"days": "999999", "until": "1990-01-01", "format": "xlsx"},
        {"days": "\0", "until": "\0", "q": "\0", "page": "x"},
    ):
        assert [client.get(url, query).status_code for url in (OVERVIEW, SOIL)] == [200, 200]


def test_the_overview_makes_no_query_per_plot(farm, signed_in, manager):
    client = signed_in(manager)

    def queries(numbers):
        for number in numbers:
            probe(make_plot(farm, f"p{number}", laterals=1), [58])
        plan_days(farm)
        with CaptureQueriesContext(connection) as captured:
            assert client.get(OVERVIEW).text.count("Accept ") == numbers.stop
        return len(captured)

    assert queries(range(1)) == queries(range(1, 6))


def test_a_device_that_speeds_up_leaves_no_false_gaps(plot, signed_in, agronomist):
    sensor = probe(plot, around(30, hours=12), hours_ago=15)
    feed(sensor, around(30, hours=400), start=timezone.now() - 14 * HOUR, step=HOUR / 30)
    [line] = charts(signed_in(agronomist).get(SOIL, {"days": 2}))["Soil tension"].series
    assert None not in line.y


def test_a_season_shows_half_a_days_silence_and_a_lone_reading(plot, signed_in, agronomist):
    sensor = probe(plot, around(30, hours=900), hours_ago=1000)
    feed(sensor, [44], start=timezone.now() - 950 * HOUR)
    feed(sensor, around(30, hours=400), start=timezone.now() - 900 * HOUR)
    feed(sensor, around(30, hours=400), start=timezone.now() - 489 * HOUR)
    line, dots = charts(signed_in(agronomist).get(SOIL, {"days": 150}))["Soil tension"].series
    assert (line.y.count(None), dots.y, dots.style) == (3, [44], "points")


def test_readings_weeks_apart_are_not_joined(plot, signed_in, agronomist):
    feed(make_sensor(plot), [20, 50], start=timezone.now() - 480 * HOUR, step=480 * HOUR)
    [line] = charts(signed_in(agronomist).get(SOIL))["Soil tension"].series
    assert (line.y, line.style) == ([20, None, 50], "line-points")
