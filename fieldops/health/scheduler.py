import logging
import time
from datetime import UTC, datetime
from typing import Any

from celery.beat import Scheduler
from django.db import close_old_connections
from kombu.exceptions import OperationalError

from fieldops.health.heartbeat import beat
from fieldops.health.tasks import pulse

logger = logging.getLogger(__name__)
PULSE_SECONDS = 15
LONG_AGO = datetime(2000, 1, 1, tzinfo=UTC)


class SweepScheduler(Scheduler):
    """Keeps no state of its own: every sweep is sent at start-up, which catches up after downtime."""

    next_pulse = 0.0

    def setup_schedule(self) -> None:
        self.merge_inplace(self.app.conf.beat_schedule)
        for entry in self.schedule.values():
            entry.last_run_at = LONG_AGO

    def tick(self, *args: Any, **kwargs: Any) -> float:
        if time.monotonic() >= self.next_pulse:
            self.next_pulse = time.monotonic() + PULSE_SECONDS
            self._pulse()
        return min(super().tick(*args, **kwargs), PULSE_SECONDS)

    def _pulse(self) -> None:
        close_old_connections()
        try:
            pulse.apply_async([time.time()], expires=3600, producer=self.producer)
        except OperationalError as error:
            logger.warning("The queue cannot be reached: %s", error)
        else:
            beat("beat")
