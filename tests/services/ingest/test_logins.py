"""What a device's login can do on each real broker. Both acknowledge a message that they then drop."""

import json
from dataclasses import replace

import pytest

from sensors.ingest.brokers.grants import device_grants
from sensors.ingest.brokers.nats import LOGINS_FILE
from sensors.ingest.brokers.publishing import BrokerUnavailable, publish
from sensors.ingest.logins import create_login, revoke_login
from sensors.models import Sensor
from tests.factories import make_farm
from tests.services.brokers import subscribed
from tests.services.ingest.helpers import TOPIC, has, raws, run_until, subscribe
from tests.services.mqtt_device import published
from tests.services.servers import wait_until

pytestmark = pytest.mark.services


def admit(broker, farm, sensors, **rights):
    login, password = create_login(farm, "Device", sensors, None, **rights)
    hand_over(broker)
    return login, replace(broker.connection, username=login.username, password=password)


def hand_over(broker):
    broker.write_logins(device_grants())
    broker.reload()


def heard_before_the_end(received, end="the/end"):
    publish([(end, "end")])
    wait_until(lambda: received and received[-1].topic == end, "the last message")
    return [message.topic for message in received[:-1]]


def test_a_device_may_publish_only_on_its_own_sensors_topics(broker, farm, meter):
    Sensor.objects.create(farm=make_farm("elsewhere"), slug="meter", kind="flow")
    own = [TOPIC, "v3/app@ttn/devices/a.b/up", "/leading/slash/"]
    sensors = [Sensor.objects.create(farm=farm, slug=f"s{n}", kind="flow", topic=own[n]) for n in (1, 2)]
    _login, device = admit(broker, farm, [meter, *sensors])
    others = ["fieldops/elsewhere/meter", "fieldops/home/other", f"{TOPIC}/deeper", "fieldops/home/plan/a"]
    others += ["fieldops.home.meter", "v3/app@ttn/devices/a/b/up"]
    with subscribed(broker.connection) as received:
        for topic in others + own:
            assert published(device, topic, "1")
        assert heard_before_the_end(received) == own


def test_only_a_controller_reads_and_only_its_own_farms_plans(broker, farm, meter):
    _login, gauge = admit(broker, farm, [meter])
    _login, controller = admit(broker, farm, [], reads_plans=True)
    publish([("fieldops/home/plan/kept", "1"), ("fieldops/elsewhere/plan/kept", "1")], retain=True)
    with (
        subscribed(gauge) as by_gauge,
        subscribed(controller, "fieldops/+/plan/+") as by_wildcard,
        subscribed(controller, "fieldops/home/plan/+") as plans,
    ):
        assert published(controller, "fieldops/home/plan/forged", "1")
        publish([("fieldops/elsewhere/plan/a", "1"), (TOPIC, "1"), ("fieldops/home/plan/a", "1")])
        heard = heard_before_the_end(plans, "fieldops/home/plan/end")
    assert heard == ["fieldops/home/plan/kept", "fieldops/home/plan/a"]
    assert by_gauge == []
    assert [message.topic for message in by_wildcard if "/home/plan/" not in message.topic] == []


def test_a_revoked_device_is_thrown_off_and_kept_out(broker, farm, meter):
    login, device = admit(broker, farm, [meter])
    for stranger in (replace(device, password="wrong"), replace(device, username="")):
        with pytest.raises(BrokerUnavailable):
            publish([(TOPIC, "1")], to=stranger)
    client = device.client()
    client.connect(device.host, device.port)
    wait_until(lambda: client.loop(0.1) == 0 and client.is_connected(), "the device to connect")
    revoke_login(login, None)
    hand_over(broker)
    wait_until(lambda: client.loop(0.1) != 0, "the broker to drop the device")
    assert not published(device, TOPIC, "1")


def test_the_embedded_broker_starts_with_no_warning(nats):
    wait_until(lambda: "Server is ready" in nats.log())
    assert [line for line in nats.log().splitlines() if "[INF]" not in line] == []


def test_the_embedded_broker_disconnects_a_client_whose_topic_has_a_space(nats):
    with pytest.raises(BrokerUnavailable, match="closed the connection"):
        publish([("zigbee2mqtt/north bed", "1")])


def test_a_broker_that_forbids_reading_everything_is_asked_for_each_topic(nats, farm, meter, ingester):
    site = {"user": nats.connection.username, "password": nats.connection.password}
    site["permissions"] = {"subscribe": {"allow": ["fieldops.>", "shed.>"]}}
    (nats.folder / LOGINS_FILE).write_text(f"authorization: {json.dumps({'users': [site]})}")
    nats.reload()
    Sensor.objects.create(farm=farm, slug="bought", kind="flow", topic="shed/flow")
    subscribe(ingester)
    run_until(ingester, lambda: len(ingester._sources[None].link.granted) == 2, "both subscriptions")
    publish([(TOPIC, "1"), ("shed/flow", "2")])
    run_until(ingester, has(2))
    assert raws() == [1, 2]


def test_the_ingester_keeps_mosquittos_files_up_to_date(mosquitto, farm, meter, ingester, settings):
    settings.MOSQUITTO_DIR = str(mosquitto.folder)
    passwords = mosquitto.folder / "passwords"
    login, password = create_login(farm, "Device", [meter], None)
    run_until(ingester, lambda: login.username in passwords.read_text())
    mosquitto.reload()
    assert published(replace(mosquitto.connection, username=login.username, password=password), TOPIC, "1")
    revoke_login(login, None)
    run_until(ingester, lambda: login.username not in passwords.read_text())
