"""The whole of FieldOps on one machine."""

import gc
import ipaddress
import logging
import os
import signal
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from importlib import import_module

from django.conf import settings
from django.core.management import execute_from_command_line
from django.db import connections
from django.utils import timezone

from fieldops.celery import app
from fieldops.errors import InputError
from fieldops.farms.accounts import first_sign_in
from fieldops.health.models import Heartbeat
from fieldops.operations import locks, preflight, queue, schema
from fieldops.operations.broker import become_broker
from fieldops.operations.launch import command_line
from fieldops.operations.supervisor import Part, Supervisor
from sensors.ingest.brokers import nats

logger = logging.getLogger(__name__)
START_SECONDS = 120
SUBSCRIBE_SECONDS = 30
WATCH_SECONDS = 0.5
SHARED_MODULES = ["fieldops.urls", "celery.bin.celery", "celery.apps.worker", "kombu.transport.redis"]


def serve(*, demo: bool) -> None:
    with locks.serve_lock():
        preflight.check()
        schema.upgrade()
        _share_memory()
        with Supervisor() as supervisor:
            sign_in = _seed_demo(supervisor) if demo else first_sign_in()
            broker = _start_brokers(supervisor)
            _start_application(supervisor)
            if demo:
                supervisor.start([_command("simulate_devices")])
            print(*_welcome(sign_in, demo), sep="\n", flush=True)
            _watch(supervisor, broker)


def _share_memory() -> None:
    """Load what every part needs before forking, and keep the collector from writing on those pages."""
    for name in SHARED_MODULES:
        import_module(name)
    app.loader.import_default_modules()
    gc.collect()
    gc.freeze()


def _queue() -> Part:
    argv = queue.prepare()
    return Part("queue", partial(os.execv, argv[0], argv))


def _command(name: str) -> Part:
    if sys.platform == "linux":
        return Part(name, partial(execute_from_command_line, ["fieldops", name]))
    # macOS's own libraries are not safe to use after a bare fork.
    return Part(name, partial(os.execve, sys.executable, *command_line(name)))


def _seed_demo(supervisor: Supervisor) -> list[str]:
    logger.info("Bringing the simulated farm up to today")
    with tempfile.TemporaryFile("w+") as output:
        seeding = _command("seed_demo")
        seeding.stdout = output.fileno()
        if supervisor.finish(seeding) != 0:
            raise InputError(
                f"The simulated farm could not be made. Remove {settings.DATA_DIR} and try again."
            )
        output.seek(0)
        return output.read().splitlines()


def _start_brokers(supervisor: Supervisor) -> Part | None:
    queue_part = None if settings.REDIS_URL else _queue()
    broker = None if settings.MQTT_URL else Part("broker", partial(become_broker, nats.prepare()))
    supervisor.start(filter(None, [queue_part, broker]))
    if queue_part:
        _await(supervisor, "The queue", queue.accepts)
    if broker:
        _await(supervisor, "The broker", preflight.broker_accepts)
    return broker


def _start_application(supervisor: Supervisor) -> None:
    subscribed = Heartbeat.objects.filter(name="ingest", detail="", seen_at__gte=timezone.now())
    supervisor.start(map(_command, ["site", "worker", "beat", "ingest"]))
    _await(supervisor, "The site", preflight.site_accepts)
    # A new broker keeps no reading until the first subscription.
    if not _within(SUBSCRIBE_SECONDS, supervisor, subscribed.exists):
        logger.warning("Ingest has not reached its broker yet, and keeps trying.")
    connections.close_all()


def _await(supervisor: Supervisor, what: str, ready: Callable[[], bool]) -> None:
    if not _within(START_SECONDS, supervisor, ready):
        raise InputError(f"{what} did not start in {START_SECONDS} s. The lines above may say why.")


def _within(seconds: float, supervisor: Supervisor, ready: Callable[[], bool]) -> bool:
    deadline = time.monotonic() + seconds
    while time.monotonic() < deadline:
        supervisor.sleep(0.1)
        if dead := supervisor.dead():
            raise InputError(f"FieldOps cannot start: {dead[0].name} ended at once. The lines above say why.")
        if ready():
            return True
    return False


def _welcome(sign_in: list[str], demo: bool) -> list[str]:
    lines = ["", f"{'The FieldOps demo' if demo else 'FieldOps'} is running at {settings.SITE_URL}"]
    lines.append(f"Data folder: {settings.DATA_DIR}")
    if not settings.HTTPS and not ipaddress.ip_address(settings.BIND_ADDRESS).is_loopback:
        lines.append("Other machines reach it over plain HTTP: use that only on a network that you trust.")
    return [*lines, "", *sign_in, "", "Press Ctrl-C to stop."]


def _watch(supervisor: Supervisor, broker: Part | None) -> None:
    loaded_logins = None
    while True:
        supervisor.sleep(WATCH_SECONDS)
        supervisor.revive()
        if broker and (logins := _logins_version()) != loaded_logins:
            loaded_logins = logins
            broker.send(signal.SIGHUP)


def _logins_version() -> tuple[int, int] | None:
    try:
        file = nats.logins_path().stat()
    except OSError:
        return None
    return file.st_ino, file.st_mtime_ns
