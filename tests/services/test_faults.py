"""Each part of a large site is killed in turn, under steady readings, plans and alerts."""

import json
import threading
import time
from contextlib import ExitStack, contextmanager

import pytest
from aiosmtpd.controller import Controller

from sensors.ingest.brokers.connection import parse_url
from tests.services import seeds
from tests.services.mqtt_device import connected
from tests.services.servers import call, free_port, send_task, wait_until
from tests.services.stack import stack

pytestmark = pytest.mark.services
VICTIMS = ["ingest", "worker", "beat", "redis", "mosquitto", "postgres"]
PLOTS, DAYS = 40, 6
FIRST_SECOND = 1_750_000_000
MAX_READINGS = 12_000


class Device(threading.Thread):
    """Publishes reading n, of n / 100 kPa, 50 times a second, and notes when the broker acknowledges it."""

    def __init__(self, client):
        super().__init__(daemon=True)
        self.sent, self.acknowledged_at, self.done = {}, {}, threading.Event()
        self.client = client
        self.client.on_publish = lambda _client, _data, mid, *_: self.acknowledged_at.update(
            {mid: time.time()}
        )

    def run(self):
        while len(self.sent) < MAX_READINGS and not self.done.wait(0.02):
            n = len(self.sent)
            reading = json.dumps({"value": n / 100, "time": FIRST_SECOND + n})
            self.sent[n] = self.client.publish("fieldops/f0/gauge", reading, qos=1).mid

    def carry_on(self, count=50):
        goal = min(len(self.sent) + count, MAX_READINGS)
        wait_until(lambda: len(self.sent) >= goal, "more readings")

    def finish(self):
        self.done.set()
        self.join()
        wait_until(lambda: len(self.acknowledged_at) == len(self.sent), "the last acknowledgements")


@contextmanager
def mailbox():
    class Mailbox:
        text = ""

        async def handle_DATA(self, server, session, envelope):
            self.text += envelope.content.decode()
            return "250 OK"

    box = Mailbox()
    server = Controller(box, hostname="127.0.0.1", port=free_port(), ready_timeout=60)
    server.start()
    box.url = f"smtp://127.0.0.1:{server.port}"
    try:
        yield box
    finally:
        server.stop()


def give_work(site, number, victim):
    """Make a farm's plans due and raise an alert there, then have the workers start on both."""
    site.query("UPDATE farms_farm SET planning_time = '00:00' WHERE slug = %s", f"f{number}")
    site.query(
        """INSERT INTO alerts_alert (farm_id, kind, key, severity, message, path, opened_at, announced)
        SELECT id, 'drill', 'drill', 'warn', %s, '', now(), false FROM farms_farm WHERE slug = %s""",
        *(f"before-{victim}-died", f"f{number}"),
    )
    sweep_now(site)


def sweep_now(site):
    for name in ("scheduling.tasks.find_farms_to_plan", "fieldops.alerts.tasks.deliver_messages"):
        send_task(name, site.env["REDIS_URL"])


def kill_the_broker_with_a_backlog(site, servers, device):
    """Gives the span in which an acknowledged reading may be lost: the one that the broker had not saved."""
    servers["ingest"].stop()
    device.carry_on()
    backlog_at, saved = time.time(), site.folder / "data" / "mosquitto.db"
    wait_until(lambda: saved.exists() and saved.stat().st_mtime > backlog_at + 1, "the broker's autosave")
    servers["mosquitto"].kill()
    died_at = time.time()
    device.carry_on()
    servers["mosquitto"].start()
    servers["ingest"].start()
    return backlog_at, died_at + 0.5


def stored_readings(site):
    rows = site.query("SELECT time_us / 1000000 - %s, value FROM sensors_reading", FIRST_SECOND)
    assert all(value == pytest.approx(n / 100) for n, value in rows)
    return [n for n, _ in rows]


def wait_for_reading(site, n):
    wait_until(lambda: n in stored_readings(site), "readings to flow", every=0.2)


def all_work_is_done(site, mail):
    # A message that a killed worker held waits five minutes for another. The test does not.
    site.query("UPDATE alerts_delivery SET due_at = now() WHERE due_at > now()")
    sweep_now(site)
    planned = site.query("SELECT count(*) FROM scheduling_plan")[0][0] >= len(VICTIMS) * PLOTS * DAYS
    return planned and all(f"before-{victim}-died" in mail.text for victim in VICTIMS)


def test_nothing_is_lost_or_doubled_when_each_part_is_killed_in_turn(tmp_path):
    with mailbox() as mail, stack(tmp_path, EMAIL_URL=mail.url) as site, ExitStack() as running:
        call(seeds.farms, len(VICTIMS), PLOTS, env=site.env)
        names = ["redis", "mosquitto", "ingest", "beat", "worker"]
        servers = {name: running.enter_context(site.service(name)) for name in names}
        servers |= {"postgres": site.database, "second worker": running.enter_context(site.service("worker"))}
        site.wait_for_ingest()
        wait_until(lambda: site.query("SELECT 1 FROM health_heartbeat WHERE name = 'worker'"), every=0.2)
        device = Device(running.enter_context(connected(parse_url(site.env["MQTT_URL"]))))
        running.callback(device.done.set)
        device.start()

        for number, victim in enumerate(VICTIMS):
            wait_for_reading(site, len(device.sent))
            give_work(site, number, victim)
            device.carry_on(5)
            if victim == "mosquitto":
                unsaved_from, unsaved_to = kill_the_broker_with_a_backlog(site, servers, device)
            else:
                servers[victim].kill()
                device.carry_on()
                servers[victim].start()
        (recovered_at,) = site.query("SELECT now()")[0]
        device.carry_on()
        device.finish()

        kept = {
            n for n, mid in device.sent.items() if not unsaved_from < device.acknowledged_at[mid] < unsaved_to
        }
        wait_until(
            lambda: kept <= set(stored_readings(site)), "every reading that the broker kept", every=0.2
        )
        stored = stored_readings(site)
        assert len(stored) == len(set(stored)) >= len(kept) > 300

        wait_until(lambda: all_work_is_done(site, mail), "plans and alerts", every=1)
        plans = (
            "SELECT count(*), count(DISTINCT date), count(run_minutes) FROM scheduling_plan GROUP BY plot_id"
        )
        assert site.query(plans) == [(DAYS, DAYS, DAYS)] * (len(VICTIMS) * PLOTS)

        fresh = "SELECT name FROM health_heartbeat WHERE seen_at > %s"
        expected = {("beat",), ("worker",), ("ingest",)}
        wait_until(lambda: expected <= set(site.query(fresh, recovered_at)), "fresh heartbeats", every=0.5)
        assert [name for name, server in servers.items() if not server.alive()] == []
        logs = "".join(server.log() for server in servers.values())
        assert not any(site.variables[f"{name}_PASSWORD"] in logs for name in ("POSTGRES", "REDIS", "MQTT"))
