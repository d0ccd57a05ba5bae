"""Real MQTT brokers on free loopback ports. Each fixture points MQTT_URL at its broker."""

import getpass
import json
import signal
from contextlib import contextmanager
from urllib.request import urlopen

import pytest

from fieldops.errors import InputError
from sensors.ingest.brokers import mosquitto as mosquitto_files
from sensors.ingest.brokers import nats as nats_files
from sensors.ingest.brokers.connection import parse_url
from tests.services.servers import Server, free_port, listening, program, wait_until


class Broker(Server):
    """Keeps its queue in `folder`, so it can be stopped or killed and started again."""

    def __init__(self, folder, *options):
        folder.mkdir(parents=True, exist_ok=True)
        self.folder, self.port = folder, free_port()
        url = f"mqtt://site:site-password@127.0.0.1:{self.port}"
        self.connection = parse_url(url)
        super().__init__(self.configure(*options), url=url, ready=lambda: listening(self.port))
        self.write_logins([])

    def reload(self):
        before = self.log().count(self.reloaded)
        self.process.send_signal(signal.SIGHUP)
        wait_until(lambda: self.log().count(self.reloaded) > before, "the reload")


class Nats(Broker):
    reloaded = "Reloaded server configuration"

    def configure(self):
        try:
            argv = nats_files.configure(self.folder, "127.0.0.1", self.port)
        except InputError as error:
            pytest.skip(str(error))
        self.monitor = f"127.0.0.1:{free_port()}"
        with (self.folder / "nats.conf").open("a") as config:
            config.write(f'http: "{self.monitor}"\n')
        return argv

    def undelivered(self):
        """How many messages its subscribers have yet to receive or to acknowledge."""
        with urlopen(f"http://{self.monitor}/jsz?consumers=true", timeout=60) as answer:
            (account,) = json.load(answer)["account_details"]
        (queue,) = (stream for stream in account["stream_detail"] if stream["name"] == "$MQTT_msgs")
        return sum(each["num_pending"] + each["num_ack_pending"] for each in queue["consumer_detail"])

    def write_logins(self, grants):
        nats_files.write_logins(self.folder / nats_files.LOGINS_FILE, self.connection, grants)


class Mosquitto(Broker):
    reloaded = "Reloading config"

    def configure(self, *options):
        lines = [
            f"user {getpass.getuser()}",
            f"listener {self.port} 127.0.0.1",
            f"password_file {self.folder}/passwords",
            f"acl_file {self.folder}/acl",
            "persistence true",
            f"persistence_location {self.folder}/",
            "max_queued_messages 1000000",
            "max_inflight_messages 1000",
            "set_tcp_nodelay true",
            *options,
        ]
        (self.folder / "mosquitto.conf").write_text("\n".join([*lines, ""]))
        return [program("mosquitto"), "-c", self.folder / "mosquitto.conf"]

    def write_logins(self, grants):
        mosquitto_files.write_logins(self.folder, self.connection, grants)


@contextmanager
def subscribed(connection, topic_filter="#"):
    """Yields a list that fills with the paho messages that `connection` may read."""
    received, answers = [], []
    client = connection.client()
    client.on_connect = lambda *_: client.subscribe(topic_filter, qos=1)
    client.on_subscribe = lambda *_: answers.append(True)
    client.on_message = lambda _client, _data, message: received.append(message)
    client.connect(connection.host, connection.port)
    client.loop_start()
    try:
        wait_until(lambda: answers, "the subscription")
        yield received
    finally:
        client.disconnect()
        client.loop_stop()


def _as_site_broker(server, settings):
    with server:
        settings.MQTT_URL = server.url
        yield server


@pytest.fixture
def nats(tmp_path, settings):
    yield from _as_site_broker(Nats(tmp_path / "nats"), settings)


@pytest.fixture
def mosquitto(tmp_path, settings):
    yield from _as_site_broker(Mosquitto(tmp_path / "mosquitto"), settings)


@pytest.fixture(params=[Nats, Mosquitto], ids=["nats", "mosquitto"])
def broker(request, tmp_path, settings):
    yield from _as_site_broker(request.param(tmp_path / "broker"), settings)
