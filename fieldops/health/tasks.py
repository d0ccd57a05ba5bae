import time

from fieldops.celery import app
from fieldops.health.heartbeat import beat


@app.task
def pulse(sent_at: float) -> None:
    """Shows that a worker takes tasks, and how long they wait for one."""
    beat("worker", behind_seconds=max(0.0, time.time() - sent_at))
