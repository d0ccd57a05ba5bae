"""Works through the spans that wait for review."""

import logging

import numpy as np
from django.db import transaction
from django.db.models import QuerySet
from django.dispatch import Signal

from sensors import bulk
from sensors.kinds import TOTALLED_KINDS
from sensors.models import Fall, Kind, Quality, Reading, Review, Sensor
from sensors.review import counters, patterns
from sensors.review.falls import judge, queue_changed_verdicts
from sensors.review.window import TEMPERATURE_HOLDS_US, Window, load_window

logger = logging.getLogger(__name__)

SLICE_READINGS = 50_000
MAX_SPANS = 5000

# Sent in the transaction that saves a review, with `sensor`, `first_us` and `last_us`.
reviewed = Signal()


def settle(sensors: QuerySet[Sensor], falls_since_us: int = 0) -> None:
    """Bring the values, marks and daily totals of `sensors` up to date. Call it outside a transaction."""
    thermometers = Sensor.objects.filter(compensated__in=sensors)
    # Thermometers correct other sensors, and meters and gauges explain a tensiometer's falls.
    for group in (thermometers, sensors.exclude(kind=Kind.TENSIOMETER)):
        _review_each(Review.objects.filter(sensor__in=group))
    queue_changed_verdicts(Fall.objects.filter(sensor__in=sensors, last_us__gte=falls_since_us))
    _review_each(Review.objects.filter(sensor__in=sensors))


def _waiting(reviews: QuerySet[Review]) -> list[int]:
    return list(reviews.order_by("sensor_id").values_list("sensor_id", flat=True).distinct())


def _review_each(reviews: QuerySet[Review]) -> None:
    for sensor_id in _waiting(reviews):
        review_sensor(sensor_id)


def review_all() -> None:
    for sensor_id in _waiting(Review.objects.all()):
        try:
            review_sensor(sensor_id)
        except Exception:
            logger.exception("The readings of sensor %d could not be reviewed", sensor_id)


def review_sensor(sensor_id: int) -> None:
    while not _review_slice(sensor_id):
        pass


def _review_slice(sensor_id: int) -> bool:
    """Review the start of what waits for a sensor, with no lock while computing. True if that was all."""
    spans = list(Review.objects.filter(sensor=sensor_id).order_by("pk")[:MAX_SPANS])
    if not spans:
        return True
    sensor = Sensor.objects.select_related("farm", "plot").filter(pk=sensor_id).first()
    if sensor is None:
        # The ingester stored these just after their sensor was removed.
        Reading.objects.filter(sensor=sensor_id).delete()
        Review.objects.filter(sensor=sensor_id).delete()
        return True
    first_us, end_us = min(span.first_us for span in spans), max(span.last_us for span in spans)
    times = sensor.readings.filter(time_us__range=(first_us, end_us)).order_by("time_us")
    beyond = times.values_list("time_us", flat=True)[SLICE_READINGS : SLICE_READINGS + 1]
    last_us = next(iter(beyond), end_us)
    window = load_window(sensor, first_us, last_us)
    falls = _mark(sensor, window)
    with transaction.atomic():
        if not _claim(sensor, spans):
            return False
        _save_marks(sensor, window, falls)
        if sensor.kind in TOTALLED_KINDS:
            _save_totals(sensor, window, first_us, last_us)
        reviewed.send(Sensor, sensor=sensor, first_us=window.first_us, last_us=window.last_us)
        # A run is marked to its end, but totals are made only for the span.
        done_us = last_us if sensor.kind in TOTALLED_KINDS else window.last_us
        if done_us < end_us:
            bulk.insert_reviews([(sensor_id, done_us + 1, end_us)])
    return done_us >= end_us and len(spans) < MAX_SPANS


def _claim(sensor: Sensor, spans: list[Review]) -> bool:
    """Take `spans` off the queue, unless another worker has done any of them meanwhile."""
    locked = Sensor.objects.select_for_update(no_key=True).filter(pk=sensor.pk).values_list("pk")
    waiting = Review.objects.filter(pk__in=[span.pk for span in spans])
    if not locked or waiting.count() < len(spans):
        return False
    waiting.delete()
    return True


def _mark(sensor: Sensor, window: Window) -> list[Fall]:
    """Add to `window` the marks that rest on several readings, and return a tensiometer's falls."""
    measured = np.flatnonzero(window.measured)
    times_us, values = window.times_us[measured], window.values[measured]

    def mark(found: patterns.Mask, quality: Quality) -> None:
        chosen = measured[found]
        window.qualities[chosen[window.qualities[chosen] == Quality.OK]] = quality

    if counters.counts_up(sensor):
        mark(patterns.glitches(times_us, values), Quality.GLITCH)
    if sensor.stuck_hours:
        repeated = patterns.repeats(values, sensor.traits.rests_below)
        mark(patterns.stuck(times_us, repeated, sensor.stuck_hours), Quality.STUCK)
    if sensor.kind != Kind.TENSIOMETER:
        return []
    drops = patterns.drops(times_us, values)
    falls = [
        Fall(sensor=sensor, **drop._asdict())
        for drop in drops
        if window.first_us <= drop.first_us <= window.last_us
    ]
    judge(sensor, falls)
    for fall in falls:
        if fall.drained:
            mark((times_us >= fall.first_us) & (times_us <= fall.last_us), Quality.DRAINED)
    return falls


def _save_marks(sensor: Sensor, window: Window, falls: list[Fall]) -> None:
    for batch in window.corrections():
        bulk.overwrite_readings([(sensor.pk, *reading) for reading in batch])
    if sensor.kind == Kind.TENSIOMETER:
        sensor.falls.filter(first_us__range=(window.first_us, window.last_us)).delete()
        Fall.objects.bulk_create(falls)
    if sensor.kind == Kind.SOIL_TEMPERATURE:
        span = (window.first_us, window.last_us + TEMPERATURE_HOLDS_US)
        bulk.insert_reviews([(pk, *span) for pk in sensor.compensated.values_list("pk", flat=True)])


def _save_totals(sensor: Sensor, window: Window, first_us: int, last_us: int) -> None:
    good = window.qualities == Quality.OK
    days = counters.affected_days(sensor, first_us, last_us)
    totals = counters.daily_totals(sensor, window.times_us[good], window.values[good], days)
    counters.save_totals(sensor, totals, days)
