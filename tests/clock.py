from datetime import datetime
from types import SimpleNamespace


def stop_clock(monkeypatch, moment):
    """Stops the site's clock, even for modules that imported `now`. Set `.now` on the result to move it."""
    clock = SimpleNamespace(now=moment)

    class AnyDatetime(type):
        def __instancecheck__(cls, value):
            return isinstance(value, datetime)

    class Stopped(datetime, metaclass=AnyDatetime):
        @classmethod
        def now(cls, tz=None):
            return clock.now

    monkeypatch.setattr("django.utils.timezone.datetime", Stopped)
    return clock
