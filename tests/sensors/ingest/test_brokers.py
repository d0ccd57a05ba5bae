import shutil
import stat
import subprocess
from base64 import b64decode

import pytest
from django.core.exceptions import PermissionDenied
from django.core.management import CommandError, call_command

from fieldops.errors import InputError
from sensors.ingest.brokers import mosquitto, nats
from sensors.ingest.brokers.connection import Connection, parse_url, site_connection
from sensors.ingest.brokers.grants import device_grants
from sensors.ingest.logins import change_login, create_login, revoke_login
from sensors.ingest.models import DeviceLogin
from tests.factories import make_farm


def test_urls():
    assert parse_url("mqtts://a%40ttn:p%2Fw@Example.com") == Connection(
        "example.com", 8883, True, "a@ttn", "p/w"
    )
    assert str(parse_url("mqtt://user:secret@[::1]:1884/")) == "mqtt://[::1]:1884"
    assert "secret" not in repr(parse_url("mqtt://user:secret@host"))


@pytest.mark.parametrize(
    "url", ["host", "http://host", "mqtt://", "mqtt://h:99999", "mqtt://u:secret/@h", "mqtt://[x"]
)
def test_a_bad_url_is_refused_without_being_repeated(url):
    with pytest.raises(InputError, match="must look like") as refusal:
        parse_url(url)
    assert "secret" not in str(refusal.value)


def test_a_missing_certificate_file_is_named(settings):
    settings.MQTT_URL, settings.MQTT_CA_FILE = "mqtts://localhost", "no-such-file"
    with pytest.raises(InputError, match="FIELDOPS_MQTT_CA_FILE"):
        site_connection()


def test_a_password_is_stored_only_as_hashes(farm, add):
    login, password = create_login(farm, "Gauge on the north manifold, by the filter", [add()], None)
    assert password not in str(DeviceLogin.objects.values().get())
    assert len(password) == 24
    assert login.username.startswith("gauge-on-the-north-m-") and len(login.username) <= 32


def test_the_hash_is_that_of_mosquitto_passwd(tmp_path):
    program = shutil.which("mosquitto_passwd") or pytest.skip("mosquitto_passwd is not installed")
    subprocess.run([program, "-c", "-b", tmp_path / "file", "user", "pässword"], check=True)
    theirs = (tmp_path / "file").read_text().strip().removeprefix("user:")
    if not theirs.startswith("$7$101$") or len(theirs.split("$")[3]) != 16:
        pytest.skip("this Mosquitto writes another number of rounds or length of salt")
    assert mosquitto.hashed("pässword", b64decode(theirs.split("$")[3])) == theirs


def test_a_login_follows_its_sensors_until_it_is_revoked(farm, add):
    own, bought = add(), add("bought", topic="tele/pump/SENSOR")
    login, _password = create_login(farm, "Pump", [own, bought], None)
    assert device_grants()[0].publishes == ("fieldops/home/gauge", "tele/pump/SENSOR")
    bought.delete()
    stale = DeviceLogin.objects.get()
    change_login(login, "Pump", [own], None, reads_plans=True)
    assert [(each.publishes, each.reads_under) for each in device_grants()] == [
        (("fieldops/home/gauge",), "fieldops/home/plan")
    ]
    revoke_login(login, None)
    change_login(stale, "Renamed", [own], None, reads_plans=False)
    assert device_grants() == []


def test_what_a_login_may_not_be(farm, add, field_staff):
    own, foreign = add(), add(farm=make_farm("elsewhere"))
    for name, sensors, reason in [
        ("A", [foreign], "own farm"),
        ("A", [], "nothing"),
        ("A\nB", [own], "ordinary"),
    ]:
        with pytest.raises(InputError, match=reason):
            create_login(farm, name, sensors, None)
    with pytest.raises(PermissionDenied):
        create_login(farm, "A", [own], field_staff)
    assert not DeviceLogin.objects.exists()


def test_the_embedded_brokers_files_are_private_and_rewritten_only_on_a_change(farm, add, settings, tmp_path):
    settings.DATA_DIR = tmp_path
    nats.prepare()
    first = nats.logins_path().stat()
    nats.prepare()
    assert nats.logins_path().stat().st_ino == first.st_ino
    assert stat.S_IMODE(first.st_mode) == 0o600
    assert site_connection().password not in nats.logins_path().read_text()
    create_login(farm, "Gauge", [add(topic='café"1"\\$HOME')], None)
    assert subprocess.run([*nats.prepare(), "-t"], capture_output=True).returncode == 0
    assert "café" in nats.logins_path().read_text()


def test_broker_logins_writes_mosquittos_files(farm, add, settings, tmp_path):
    with pytest.raises(CommandError, match="Set MQTT_URL"):
        call_command("broker_logins", tmp_path)
    settings.MQTT_URL = "mqtt://site:secret@localhost"
    login, _password = create_login(farm, "Gauge", [add()], None, reads_plans=True)
    call_command("broker_logins", tmp_path)
    assert (tmp_path / "acl").read_text().splitlines() == [
        "user site", "topic readwrite #", "",
        f"user {login.username}", "topic write fieldops/home/gauge", "topic read fieldops/home/plan/+",
    ]  # fmt: skip
    assert "secret" not in (tmp_path / "passwords").read_text()
