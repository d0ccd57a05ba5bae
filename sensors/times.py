"""Readings are timed in whole microseconds since 1970 UTC, which is small to store and quick to compare."""

from datetime import UTC, date, datetime, time, timedelta, tzinfo

from django.utils import timezone

SECOND_US = 1_000_000
MINUTE_US = 60 * SECOND_US
HOUR_US = 60 * MINUTE_US
DAY_US = 24 * HOUR_US
EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
MICROSECOND = timedelta(microseconds=1)


def to_us(moment: datetime) -> int:
    return (moment - EPOCH) // MICROSECOND


def from_us(time_us: int) -> datetime:
    return EPOCH + timedelta(microseconds=time_us)


def now_us() -> int:
    return to_us(timezone.now())


def day_of(time_us: int, zone: tzinfo) -> date:
    return from_us(time_us).astimezone(zone).date()


def start_us(day: date, zone: tzinfo) -> int:
    return to_us(datetime.combine(day, time.min, zone))


def days_between(first: date, last: date) -> list[date]:
    return [first + timedelta(days=offset) for offset in range((last - first).days + 1)]


END_OF_TIME_US = to_us(datetime(2200, 1, 1, tzinfo=UTC))
