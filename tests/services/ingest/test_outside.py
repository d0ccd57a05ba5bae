"""A farm's outside broker: a second Mosquitto, with TLS and a certificate made for the test."""

import subprocess
from dataclasses import replace

import pytest

from sensors.ingest.brokers.publishing import publish
from sensors.ingest.models import OutsideBroker, Session
from sensors.ingest.outside import remove_outside_broker, save_outside_broker
from sensors.models import Reading, Sensor
from tests.factories import make_farm
from tests.sensors.ingest.helpers import SAMPLES
from tests.services.brokers import Mosquitto
from tests.services.ingest.helpers import TOPIC, has, raws, run_until, subscribe
from tests.services.servers import program

pytestmark = pytest.mark.services
UPLINK = SAMPLES["tts_lse01_strings"]


@pytest.fixture
def network(tmp_path):
    key, certificate = tmp_path / "key.pem", tmp_path / "certificate.pem"
    request = ["req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:prime256v1", "-nodes"]
    names = ["-subj", "/CN=network", "-addext", "subjectAltName=IP:127.0.0.1"]
    files = ["-keyout", key, "-out", certificate]
    subprocess.run([program("openssl"), *request, *names, *files], check=True, capture_output=True)
    with Mosquitto(tmp_path / "network", f"certfile {certificate}", f"keyfile {key}") as server:
        server.connection = replace(server.connection, tls=True, ca_pem=certificate.read_text())
        yield server


def add_broker(farm, network, **changes):
    place = network.connection
    given = {"username": place.username, "password": place.password, "ca_pem": place.ca_pem}
    broker = OutsideBroker(farm=farm, **{"url": str(place), "topic_filter": "#", **given, **changes})
    save_outside_broker(broker, None)
    return broker


def reported(broker, problem):
    sessions = Session.objects.filter(broker=broker, checked_at__isnull=False)
    return (sessions.filter(problem__icontains=problem) if problem else sessions.filter(problem="")).exists


def test_it_is_followed_with_no_restart_and_feeds_only_its_farm(mosquitto, network, farm, meter, ingester):
    subscribe(ingester)
    Sensor.objects.create(farm=make_farm("elsewhere"), slug="meter", kind="flow")
    probe = Sensor.objects.create(
        farm=farm, slug="probe", kind="flow", topic=UPLINK["topic"], field="water_SOIL"
    )
    broker = add_broker(farm, network)
    run_until(ingester, reported(broker, ""), "the outside broker")
    # Longer than one TLS record.
    uplink = UPLINK["payload"].ljust(40_000)
    publish([("fieldops/elsewhere/meter", "1"), (UPLINK["topic"], uplink)], to=network.connection)
    run_until(ingester, has(1))
    assert list(Reading.objects.values_list("sensor", "raw")) == [(probe.pk, 27.35)]

    network.stop()
    run_until(ingester, reported(broker, "refused"), "the loss to be reported")
    network.start()
    publish([(TOPIC, "2")], to=network.connection)
    run_until(ingester, has(2))

    remove_outside_broker(broker, None)
    run_until(ingester, lambda: len(ingester._sources) == 1)
    publish([(TOPIC, "3")], to=network.connection)
    publish([(TOPIC, "4")])
    run_until(ingester, has(3))
    assert raws() == [2, 4, 27.35]


def test_a_wrong_key_or_certificate_is_named_and_stops_nothing_else(
    mosquitto, network, farm, meter, ingester
):
    wrong_key = add_broker(farm, network, password="wrong")
    unknown_authority = add_broker(farm, network, ca_pem="")
    other_name = add_broker(farm, network, url=f"mqtts://localhost:{network.port}")
    run_until(ingester, reported(wrong_key, "not authorized"))
    run_until(ingester, reported(unknown_authority, "certificate verify failed"))
    run_until(ingester, reported(other_name, "hostname mismatch"))
    subscribe(ingester)
    publish([(TOPIC, "1")])
    run_until(ingester, has(1))
