import json
import math
from contextlib import suppress
from datetime import UTC, datetime

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sensors.ingest.envelopes import decode, is_status
from sensors.ingest.envelopes.values import Unusable
from tests.sensors.ingest.helpers import SAMPLES

INSTANT = datetime(2022, 3, 31, 12, 55, 11, tzinfo=UTC)
OWN = "fieldops/home/gauge"


def fields(payload, topic=OWN):
    return {value.field: value.number for value in decode(topic, json.dumps(payload).encode()).values}


@pytest.mark.parametrize(
    "payload",
    [b"31.5", b" 31.50\r\n", b"+31.5", b'"31.5"', b"3.15e1", b"31.5\0", b"\xef\xbb\xbf31.5", b"031.5",
     b"31.5 kPa", b'{"value": 31.5}', b'{"value": "31.5", "time": null}', b'[{"value": 31.5}]',
     b'{"value": 31.5, "rssi": -70}'],
)  # fmt: skip
def test_a_number_however_it_is_written(payload):
    assert [value.number for value in decode(OWN, payload).values if "" in value.aliases] == [31.5]


@pytest.mark.parametrize(
    "time",
    [1648731311, 1648731311000, "1648731311", 1648731311.0, "2022-03-31T12:55:11Z", "2022-03-31t12:55:11z",
     "2022-03-31 14:55:11+02:00", "2022-03-31T12:55:11.000000000Z"],
)  # fmt: skip
def test_a_time_however_it_is_written(time):
    assert decode(OWN, json.dumps({"value": 1, "time": time}).encode()).values[0].time == INSTANT


@pytest.mark.parametrize("payload", [b"nan", b"NaN", b"-inf", b"null", b"unavailable", b"1e999", b"9" * 5000])
def test_a_failed_read_has_no_number(payload):
    assert [value.number for value in decode(OWN, payload).values] == [None]


@pytest.mark.parametrize(
    ("payload", "reason"),
    [
        (b"", "empty"),
        (b"31,5", "not a number"),
        (b"1_0", "not a number"),
        (b"12ab", "not a number"),
        (b"true", "not a number"),
        (b"\xff\xfe", "not UTF-8"),
        (b'{"value": 31.5', "not valid JSON"),
        (b'{"value": 1} {"value": 2}', "not valid JSON"),
        (b'{"value": 1, "time": "03/04/2026 10:00"}', "neither ISO 8601 nor Unix"),
        (b'{"value": 1, "time": true}', "neither ISO 8601 nor Unix"),
        (b'[{"n": "a", "v": 1, "bver": 11}]', "SenML version"),
        (b'[{"n": "a", "v": 1, "must_": 1}]', "SenML extension"),
        (b'[{"n": "a", "v": 1, "t": "soon"}]', "not a number"),
        pytest.param(b"1" * (256 * 1024 + 1), "larger than 256 KB", id="size"),
        pytest.param(b"[" * 100_000, "nested more than 16", id="recursion"),
        pytest.param(b'{"a":' * 17 + b"1" + b"}" * 17, "nested more than 16", id="depth"),
        pytest.param(json.dumps([1] * 5001).encode(), "more than 5,000 values", id="list"),
        pytest.param(json.dumps({"a": [1] * 5001}).encode(), "more than 5,000 values", id="fields"),
    ],
)
def test_a_refusal_names_its_cause(payload, reason):
    with pytest.raises(Unusable, match=reason):
        decode(OWN, payload)


def test_the_limits_themselves_are_allowed():
    assert len(decode(OWN, json.dumps([1] * 5000).encode()).values) == 5000
    assert decode(OWN, b'{"a":' * 16 + b"1" + b"}" * 16).values[0].field == ".".join("a" * 16)
    assert decode(OWN, b"1".ljust(256 * 1024)).values[0].number == 1


def test_senml_base_values_add_up_and_per_cent_is_told_from_a_ratio():
    records = [
        {"bn": "a/", "bv": 10, "n": "x", "v": 2, "u": "%"},
        {"bn": "b/", "bv": 0, "n": "x", "v": 0.3, "u": "%"},
    ]
    values = decode(OWN, json.dumps(records).encode()).values
    assert [(v.device, v.number, v.unit, v.aliases) for v in values] == [
        ("a", 12, "%", ("a/x",)),
        ("b", 0.3, "ratio", ("b/x",)),
    ]


def test_only_the_end_of_a_run_has_a_duration():
    assert fields({"state": 1, "duration": 600}, "opensprinkler/station/0") == {}


def test_a_milesight_error_is_a_failed_read_of_its_field():
    uplink = {
        "deviceInfo": {"devEui": "01"},
        "object": {"moisture_error": "out of range", "temperature": 19.5},
    }
    assert fields(uplink) == {"moisture": None, "moisture_error": None, "temperature": 19.5}


def test_an_uplink_simulated_in_the_console_is_no_measurement():
    with pytest.raises(Unusable, match="simulated"):
        fields({**json.loads(SAMPLES["tts_lse01_strings"]["payload"]), "simulated": True})


def test_other_shapes_of_thingsboard_tasmota_and_ecowitt():
    for topic, body in [
        ("farm/a/telemetry", [{"ts": 1648731311000, "values": {"x": 1}}]),
        ("tele/a/SENSOR", {"Time": "2022-03-31T13:55:11", "Epoch": 1648731311, "x": 1}),
        ("ecowitt2mqtt/a", {"dateutc": "2022-03-31 12:55:11", "dailyrainin": "0.1", "x": "1"}),
    ]:
        [value] = [each for each in decode(topic, json.dumps(body).encode()).values if each.field == "x"]
        assert (value.device, value.time, value.number) == ("a", INSTANT, 1)
    assert fields({"pump": [{"x": 1}]}, "v1/gateway/telemetry") == {"x": 1}


def test_no_sample_that_has_readings_is_on_a_status_topic():
    assert not any(is_status(each["topic"]) for each in SAMPLES.values() if each["expect"])
    assert all(
        map(is_status, ["tele/a/STATE", "a/status", "zigbee2mqtt/bridge/state", "rtl_433/a/devices/b/c"])
    )


def paths(body, path=()):
    yield path
    children = body.items() if isinstance(body, dict) else enumerate(body) if isinstance(body, list) else ()
    for key, child in children:
        yield from paths(child, (*path, key))


def replaced(body, path, new):
    if not path:
        return new
    copy = body.copy()
    copy[path[0]] = replaced(body[path[0]], path[1:], new)
    return copy


def check_decodes_or_refuses(topic, payload):
    with suppress(Unusable):
        for value in decode(topic, payload).values:
            assert value.number is None or math.isfinite(value.number)
            assert f"{value.field}{value.device}{value.unit}".isprintable()


ODD = [
    None,
    True,
    0,
    -1e308,
    1e308,
    10**400,
    math.nan,
    "",
    "\0\ud800",
    "0001-01-01T00:00+23:00",
    [],
    {},
    [[1]],
    [{}],
]
JSON_SAMPLES = [
    (each["topic"], json.loads(each["payload"])) for each in SAMPLES.values() if each["payload"][0] in "{["
]
KEYS = sorted(
    {key for _topic, body in JSON_SAMPLES for path in paths(body) for key in path if isinstance(key, str)}
)
ANY_JSON = st.recursive(
    st.sampled_from(ODD) | st.floats() | st.text(max_size=5),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from(KEYS), inner, max_size=4),
    max_leaves=8,
)
TOPICS = st.sampled_from([OWN, *(each["topic"] for each in SAMPLES.values())])


def test_no_odd_value_in_any_place_of_any_sample_raises():
    for topic, body in JSON_SAMPLES:
        for path in paths(body):
            for odd in ODD:
                check_decodes_or_refuses(topic, json.dumps(replaced(body, path, odd)).encode())


@settings(max_examples=300)
@given(TOPICS, st.binary(max_size=40) | ANY_JSON.map(lambda body: json.dumps(body).encode()))
def test_no_bytes_raise(topic, payload):
    check_decodes_or_refuses(topic, payload)


@settings(max_examples=200)
@given(st.sampled_from(list(SAMPLES.values())), st.integers(0, 700), st.integers(0, 9), st.binary(max_size=3))
def test_no_damage_to_a_sample_raises(sample, place, cut, patch):
    payload = sample["payload"].encode()
    check_decodes_or_refuses(sample["topic"], payload[:place] + patch + payload[place + cut :])
