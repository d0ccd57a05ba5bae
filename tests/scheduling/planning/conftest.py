from datetime import UTC, datetime, time

import pytest

from tests.scheduling.planning.helpers import day


@pytest.fixture(autouse=True)
def clock(monkeypatch):
    """Stops the site's clock at 05:00 UTC on day 20. Call it with another day and time, or with a moment."""

    class AnyDatetime(type):
        def __instancecheck__(cls, value):
            return isinstance(value, datetime)

    class Stopped(datetime, metaclass=AnyDatetime):
        @classmethod
        def now(cls, tz=None):
            return cls.moment

    def set_to(when, hour=5, minute=0):
        given = isinstance(when, datetime)
        Stopped.moment = when if given else datetime.combine(day(when), time(hour, minute), UTC)

    set_to(20)
    monkeypatch.setattr("django.utils.timezone.datetime", Stopped)
    return set_to
