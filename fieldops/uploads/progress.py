"""How far a worker has got. It is kept by the queue's server, as the import's transaction would hide it."""

import json
from contextlib import suppress
from functools import cache
from typing import Any

from django.conf import settings
from redis import Redis, RedisError

from fieldops.uploads.models import Upload

KEPT_SECONDS = 3600


@cache
def _server(url: str) -> Any:
    return Redis.from_url(url.replace("redis+socket:", "unix:"), socket_timeout=1, socket_connect_timeout=1)


def _key(upload: Upload) -> str:
    return f"fieldops:upload:{upload.pk}:{upload.revision}"


def set_progress(upload: Upload, stage: str, share: float) -> None:
    with suppress(RedisError):
        _server(settings.CELERY_BROKER_URL).set(_key(upload), json.dumps([stage, share]), ex=KEPT_SECONDS)


def get_progress(upload: Upload) -> tuple[str, float] | None:
    with suppress(RedisError):
        if stored := _server(settings.CELERY_BROKER_URL).get(_key(upload)):
            stage, share = json.loads(stored)
            return stage, share
    return None
