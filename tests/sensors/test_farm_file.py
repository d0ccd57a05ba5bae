from datetime import date
from pathlib import Path

import pytest
from django.core.management import call_command
from django.db import connection
from django.test.utils import CaptureQueriesContext

from fieldops.errors import InputError
from sensors.farm_file import load_sensors
from sensors.models import Calibration, Sensor
from tests.factories import make_farm
from tests.sensors.factories import HOUR, SAH_CURVE, exported, feed, values

PROBE = {"slug": "probe", "plot": "north", "kind": "tensiometer"}


def test_the_udaipur_example(db):
    call_command("load_farm", str(Path(__file__).parents[2] / "examples/udaipur.yaml"))
    tensiometer, gauge = Sensor.objects.all()
    feed(tensiometer, [45])
    feed(gauge, [12, 0])
    assert exported(tensiometer)[0][3:] == (45, "kPa", pytest.approx(15.88, abs=0.005), "ok")
    assert [(row.value, row.quality) for row in exported(gauge)] == [(50, "ok"), (None, "open_loop")]
    assert gauge.listens_on == "fieldops/udaipur/t3-inlet"


def test_loading_twice_writes_nothing(plot):
    entries = [
        {
            "slug": "block",
            "kind": "matric_potential",
            "unit": "centibar",
            "temperature_sensor": "warmth",
            "calibration": {"type": "watermark"},
            "moisture_curve": SAH_CURVE,
            "error_codes": [0],
            "recalibrations": [
                {"starts_on": "2024-07-01", "calibration": {"type": "linear", "slope": "1e-3"}}
            ],
        },
        {
            "slug": "warmth",
            "kind": "soil_temperature",
            "plot": "north",
            "topic": "tele/a/SENSOR",
            "depth_cm": 30,
        },
    ]
    load_sensors(plot.farm, entries)
    with CaptureQueriesContext(connection) as queries:
        load_sensors(plot.farm, entries)
    assert [query for query in queries if query["sql"].startswith(("INSERT", "UPDATE", "DELETE"))] == []
    assert Calibration.objects.count() == 3


def test_a_changed_calibration_recomputes_and_a_recalibration_inherits_the_rest(plot):
    load_sensors(plot.farm, [PROBE])
    feed(Sensor.objects.get(), [200, 210], step=48 * HOUR)
    later = {"starts_on": date(2024, 6, 11), "calibration": {"type": "linear", "slope": 2}}
    load_sensors(plot.farm, [{**PROBE, "unit": "hPa", "recalibrations": [later]}])
    assert values(Sensor.objects.get()) == pytest.approx([20, 42])


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"dept_cm": 30}, 'Did you mean "depth_cm"'),
        ({"kind": "tensiometre"}, 'Did you mean "tensiometer"'),
        ({"kind": None}, "kind: needs a value"),
        ({"kind": ["rain"]}, "kind: must be a single value"),
        ({"plot": "nort"}, 'Did you mean "north"'),
        ({"unit": "furlongs"}, "not a unit of pressure"),
        ({"depth_cm": -3}, "impossible"),
        ({"calibration": "linear"}, "calibration: Give a type"),
        ({"calibration": {"type": "liner"}}, 'Did you mean "linear"'),
        ({"calibration": {"type": "linear", "slop": 1}}, 'Did you mean "slope"'),
        ({"calibration": {"type": "linear", "slope": 0}}, "same value"),
        ({"calibration": {"type": "linear", "slope": float("nan")}}, "slope must be a number"),
        ({"calibration": {"type": "linear", "slope": 10**400}}, "slope must be a number"),
        ({"calibration": {"type": "linear", "slope": date(2024, 1, 1)}}, "slope must be a number"),
        ({"calibration": {"type": "power", "a": 1}}, "b is missing"),
        ({"calibration": {"type": "table", "points": [[1, 2], [1, 3]]}}, "two points at 1"),
        ({"calibration": {"type": "table", "points": [1, 2]}}, "pair of numbers"),
        ({"calibration": {"type": "polynomial", "coefficients": [1]}}, "constant first"),
        ({"moisture_curve": {**SAH_CURVE, "b": 0.24}}, "Moisture falls as tension rises"),
        ({"moisture_curve": {**SAH_CURVE, "basis": "weight"}}, "volumetric or gravimetric"),
        ({"moisture_curve": {"type": "table", "points": [[10, 20], [45, 30]]}}, "cannot rise"),
        (
            {
                "moisture_curve": {
                    "type": "van_genuchten",
                    "theta_r": 8,
                    "theta_s": 43,
                    "alpha_per_kpa": 1,
                    "n": 2,
                }
            },
            "fractions",
        ),
        ({"kind": "rain", "moisture_curve": SAH_CURVE}, "Only a sensor of soil tension"),
        ({"kind": "pressure", "water_column_cm": 30}, "Only a tensiometer"),
        ({"error_codes": "none"}, "list of at most"),
        ({"error_codes": ""}, "list of at most"),
        ({"temperature_sensor": "sound"}, "temperature_sensor"),
        ({"device_timezone": "Mars/Olympus"}, "not a time zone"),
        ({"recalibrations": [{"unit": "bar"}]}, "starts_on"),
        ({"recalibrations": [{"starts_on": "0001-01-01"}]}, "1990 to 2199"),
        ({"topic": "tele/+/SENSOR"}, "exact topic"),
        ({"topic": "tele/>"}, "exact topic"),
        ({"topic": "$SYS/broker"}, "start with"),
        ({"topic": "fieldops/other/probe"}, "start with fieldops/home/"),
        ({"topic": "fieldops/home"}, "start with fieldops/home/"),
        ({"topic": "fieldops/home/plan/north"}, "Plans are published"),
        ({"topic": "x" * 256}, "at most 255"),
    ],
)
def test_a_faulty_entry_is_named_and_nothing_is_saved(plot, keys, cause):
    with pytest.raises(InputError, match=f"sensors probe: .*{cause}"):
        load_sensors(plot.farm, [{**PROBE, "slug": "sound"}, {**PROBE, **keys}])
    assert not Sensor.objects.exists()


def test_sensors_of_one_farm_share_a_topic_that_no_other_farm_can_have(farm):
    gauge = {"slug": "a", "kind": "pressure", "topic": "tele/pump/SENSOR"}
    load_sensors(farm, [gauge, {**gauge, "slug": "b"}])
    with pytest.raises(InputError, match="Another farm uses this topic"):
        load_sensors(make_farm("other"), [gauge])
