"""What each login may do, in terms that any broker's configuration can be written from."""

import os
import tempfile
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

from django.db.models import F

from sensors.ingest.models import DeviceLogin
from sensors.topics import PLAN_LEVEL, own_topic


@dataclass(frozen=True)
class Grant:
    username: str
    nats_hash: str
    mosquitto_hash: str
    publishes: tuple[str, ...] = ()
    reads_under: str = ""


def device_grants() -> list[Grant]:
    """A login may publish where its sensors listen, so the rule for sensors' topics keeps farms apart."""
    topics = defaultdict(set)
    links = DeviceLogin.sensors.through.objects.filter(sensor__farm=F("devicelogin__farm"))
    for login_id, topic, farm, slug in links.values_list(
        "devicelogin_id", "sensor__topic", "sensor__farm__slug", "sensor__slug"
    ):
        topics[login_id].add(topic or own_topic(farm, slug))
    logins = DeviceLogin.objects.filter(revoked_at=None).order_by("pk")
    return [
        Grant(
            name,
            nats,
            mosquitto,
            tuple(sorted(topics[pk])),
            own_topic(farm, PLAN_LEVEL) if reads_plans else "",
        )
        for pk, farm, reads_plans, name, nats, mosquitto in logins.values_list(
            "pk", "farm__slug", "reads_plans", "username", "nats_hash", "mosquitto_hash"
        )
    ]


def replace_file(path: Path, text: str, mode: int = 0o600) -> None:
    """Give `path` this text in one step. A file that has it already is left alone: a change means reload."""
    if path.exists() and path.read_text(encoding="utf-8") == text:
        return
    path.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.NamedTemporaryFile("w", encoding="utf-8", dir=path.parent, delete=False) as draft:
        draft.write(text)
        draft.flush()
        os.fchmod(draft.fileno(), mode)
        os.fsync(draft.fileno())
    Path(draft.name).replace(path)
