import runpy
import socket
import stat

import pytest
from django.core.exceptions import ImproperlyConfigured

from tests.services.servers import ROOT, fieldops, fresh_site_env


@pytest.fixture
def load(tmp_path, monkeypatch):
    """Reads the real settings afresh under the given variables."""

    def load(**variables):
        for name, value in {"FIELDOPS_DATA_DIR": tmp_path / "data", "DATABASE_URL": "", **variables}.items():
            monkeypatch.setenv(name, str(value))
        return runpy.run_path(str(ROOT / "fieldops" / "settings.py"))

    return load


def test_the_defaults_are_closed_and_private(load, tmp_path):
    settings = load()
    assert (settings["DEBUG"], settings["TRUSTED_PROXY"]) == (False, "")
    assert settings["BIND_ADDRESS"] == settings["MQTT_BIND_ADDRESS"] == "127.0.0.1"
    assert set(settings["ALLOWED_HOSTS"]) == {"127.0.0.1", "localhost", "[::1]"}
    made = {path.name: stat.S_IMODE(path.stat().st_mode) for path in tmp_path.rglob("*")}
    assert made == {
        "data": 0o700,
        "secrets": 0o700,
        "django": 0o600,
        "queue": 0o600,
        "fieldops.sqlite3": 0o600,
    }


def test_each_site_has_its_own_lasting_key(load, tmp_path):
    assert (
        load()["SECRET_KEY"] == load()["SECRET_KEY"] != load(FIELDOPS_DATA_DIR=tmp_path / "b")["SECRET_KEY"]
    )


def test_binding_to_every_network_admits_this_machines_names_only(load):
    settings = load(FIELDOPS_BIND="0.0.0.0", FIELDOPS_PORT=8080, FIELDOPS_ALLOWED_HOSTS="shed.lan, pump.lan")
    assert {socket.gethostname().lower(), "shed.lan", "pump.lan"} <= set(settings["ALLOWED_HOSTS"])
    assert not {"*", "0.0.0.0"} & set(settings["ALLOWED_HOSTS"])
    assert settings["SITE_URL"].endswith(":8080")


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("FIELDOPS_PORT", "eighty"),
        ("FIELDOPS_PORT", "70000"),
        ("FIELDOPS_MQTT_PORT", "0"),
        ("FIELDOPS_WORKER_PROCESSES", "-1"),
        ("FIELDOPS_CLOGGED_BELOW_PERCENT", "0.75"),
        ("FIELDOPS_CLOGGED_BELOW_PERCENT", "nan"),
        ("FIELDOPS_WATER_HAZARD_LIMITS", '{"iron_mgl": [1.5, 0.2]}'),
        ("FIELDOPS_WATER_HAZARD_LIMITS", '{"iron_mgl": ["a", "b"]}'),
        ("FIELDOPS_WATER_HAZARD_LIMITS", "[0.2, 1.5]"),
        ("FIELDOPS_DEBUG", "maybe"),
        ("FIELDOPS_BIND", "0.0.0.0:8000"),
        ("FIELDOPS_TRUSTED_PROXY", "proxy"),
        ("FIELDOPS_SITE_URL", "water.example.com"),
        ("FIELDOPS_SITE_URL", "https://example.com/water"),
        ("FIELDOPS_DATA_DIR", "/dev/null/data"),
        ("DATABASE_URL", "mysql://user:hush-hush@db/farm"),
        ("DATABASE_URL", "postgres://user:hush-hush/x@db/farm"),
        ("DATABASE_URL", "postgres://user:hush-hush@db"),
        ("REDIS_URL", "redis://:hush-hush@queue:port"),
        ("REDIS_URL", "redis://:hush-hush@queue/zero"),
        ("MQTT_URL", "tcp://user:hush-hush@broker"),
        ("MQTT_URL", "mqtt://[hush-hush"),
        ("EMAIL_URL", "user:hush-hush@mail"),
    ],
)
def test_a_bad_value_is_refused_by_name_without_its_password(load, name, value):
    with pytest.raises(ImproperlyConfigured, match=name) as refusal:
        load(**{name: value})
    assert "hush-hush" not in str(refusal.value)


def test_a_bad_setting_gives_one_line_and_no_traceback(tmp_path):
    done = fieldops("serve", "--port", "eighty", env=fresh_site_env(tmp_path), check=False)
    assert (done.returncode, done.stdout) == (1, "")
    assert done.stderr == 'FIELDOPS_PORT is "eighty": write a whole number from 1 to 65535.\n'


def test_djangos_deployment_check_is_clean_with_an_https_address(tmp_path):
    env = fresh_site_env(tmp_path, FIELDOPS_SITE_URL="https://water.example.com")
    done = fieldops("check", "--deploy", "--fail-level=DEBUG", env=env)
    assert done.stdout == "System check identified no issues (0 silenced).\n"
