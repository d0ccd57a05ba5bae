from datetime import UTC, datetime, time

import pytest

from tests.clock import stop_clock
from tests.scheduling.planning.helpers import day


@pytest.fixture(autouse=True)
def clock(monkeypatch):
    """Stops the site's clock at 05:00 UTC on day 20. Call it with another day and time, or with a moment."""
    stopped = stop_clock(monkeypatch, None)

    def set_to(when, hour=5, minute=0):
        given = isinstance(when, datetime)
        stopped.now = when if given else datetime.combine(day(when), time(hour, minute), UTC)

    set_to(20)
    return set_to
