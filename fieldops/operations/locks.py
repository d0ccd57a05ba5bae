"""File locks in the data folder. The kernel drops each when its last holder ends, however that happens."""

import fcntl
import os
import time
from collections.abc import Iterator
from contextlib import contextmanager

import psutil
from django.conf import settings

from fieldops.errors import InputError

HANDOVER_SECONDS = 15


@contextmanager
def _opened(name: str) -> Iterator[int]:
    file = os.open(settings.DATA_DIR / name, os.O_RDWR | os.O_CREAT, 0o600)
    try:
        yield file
    finally:
        os.close(file)


def _taken(file: int, mode: int) -> bool:
    try:
        fcntl.flock(file, mode | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    return True


@contextmanager
def schema_lock() -> Iterator[None]:
    with _opened("schema.lock") as file:
        fcntl.flock(file, fcntl.LOCK_EX)
        yield


@contextmanager
def serve_lock() -> Iterator[None]:
    """Held by `serve` and inherited by its parts, so a new one waits for the parts of a killed one."""
    started = time.monotonic()
    with _opened("serve.lock") as file:
        while not _taken(file, fcntl.LOCK_EX):
            holder = os.pread(file, 20, 0).decode(errors="ignore").strip()
            alive = holder.isdecimal() and psutil.pid_exists(int(holder))
            if time.monotonic() - started > (1 if alive else HANDOVER_SECONDS):
                raise InputError(
                    f"FieldOps is already running on {settings.DATA_DIR} (process {holder}). "
                    "Stop that one, or set FIELDOPS_DATA_DIR to another folder."
                )
            time.sleep(0.1)
        os.pwrite(file, f"{os.getpid():<19}\n".encode(), 0)
        os.set_inheritable(file, True)
        yield


def serve_is_running() -> bool:
    with _opened("serve.lock") as file:
        return not _taken(file, fcntl.LOCK_SH)
