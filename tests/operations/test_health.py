from datetime import timedelta

import pytest
from django.contrib.auth.models import User
from django.db import OperationalError, connection
from django.utils import timezone

from fieldops.health.heartbeat import beat
from fieldops.health.models import Heartbeat
from fieldops.operations.supervisor import next_pause

PARTS = ["ingest", "beat", "worker", "planning", "weather"]


@pytest.fixture
def all_well(db):
    for name in PARTS:
        beat(name, behind_seconds=2, detail="about farm north-ranch")


def fall_silent(name, minutes):
    Heartbeat.objects.filter(name=name).update(seen_at=timezone.now() - timedelta(minutes=minutes))


def failing(table):
    def execute(run, sql, *args):
        if table in sql:
            raise OperationalError("database or disk is full")
        return run(sql, *args)

    return connection.execute_wrapper(execute)


def states(response):
    return {name: part["state"] for name, part in response.json()["parts"].items()}


def test_health_is_public_cheap_and_tells_nothing_of_farms(all_well, client, django_assert_num_queries):
    with django_assert_num_queries(1):
        response = client.get("/health/")
    assert (response.status_code, states(response)) == (200, dict.fromkeys(PARTS, "ok"))
    assert response.json()["parts"]["ingest"]["behind_seconds"] == 2
    assert "north-ranch" not in response.text


def test_health_names_each_way_of_being_unwell(all_well, client):
    fall_silent("ingest", 3)
    fall_silent("weather", 3)
    beat("worker", behind_seconds=600)
    Heartbeat.objects.filter(name="planning").delete()
    response = client.get("/health/")
    assert response.status_code == 503
    expected = {"ingest": "stopped", "beat": "ok", "worker": "behind", "planning": "never", "weather": "ok"}
    assert states(response) == expected


@pytest.mark.parametrize(("part", "status"), [("site", 200), ("beat", 200), ("ingest", 503), ("\x00", 400)])
def test_health_of_one_part(all_well, client, part, status):
    fall_silent("ingest", 3)
    assert client.get("/health/", {"part": part}).status_code == status


def test_health_says_when_the_database_is_away(db, client):
    with failing("health_heartbeat"):
        response = client.get("/health/?part=site")
    assert (response.status_code, response.json()["database"]) == (503, "away")


def test_a_heartbeat_that_cannot_be_stored_does_not_stop_its_part(db, caplog):
    with failing("health_heartbeat"):
        beat("ingest")
    assert "disk is full" in caplog.text
    assert not Heartbeat.objects.exists()


def test_a_page_asks_to_try_again_when_the_database_fails(signed_in, manager):
    client = signed_in(manager)
    with failing("django_session"):
        response = client.get("/farms/")
    assert (response.status_code, response["Retry-After"]) == (503, "30")
    assert "this request was not completed" in response.text


def test_the_status_page_is_the_administrators(all_well, client, signed_in, manager):
    assert client.get("/status/").status_code == 302
    assert signed_in(manager).get("/status/").status_code == 403
    fall_silent("planning", 90)
    beat("ingest", detail="<b>broker</b> mqtt://site:hush@host")
    page = signed_in(User.objects.create_superuser("admin")).get("/status/").text
    assert "Needs attention: Planning." in page
    assert "&lt;b&gt;broker&lt;/b&gt; mqtt://site:***@host" in page


def test_restarts_back_off_until_a_part_has_run_for_a_minute():
    pauses = [0]
    for lifetime in [2, 2, 2, 2, 2, 2, 2, 61]:
        pauses.append(next_pause(pauses[-1], lifetime))
    assert pauses[1:] == [1, 2, 4, 8, 16, 30, 30, 1]
