"""Simulated seasons of readings from a plot's inlet gauge and flow sensor."""

import numpy as np

DAYS = 90
ONSET_DAY = 45
READING_MINUTES = 10


def season(rng, cause):
    """The data sheet's exponent, and for each day the minutes, pressures and flows of its readings.

    From ONSET_DAY, "clogging" loses 8-12% of the flow over two weeks and "leak" gains 8-20% at once.
    "sagging" has a sound plot on a supply that drops by a quarter.
    """
    exponent = rng.choice([0.05, 0.5])
    true_exponent = max(0, rng.normal(exponent, 0.02))
    since_onset = np.arange(DAYS) - ONSET_DAY
    openness = {
        "clogging": 1 - rng.uniform(0.08, 0.12) * np.clip(since_onset / 14, 0, 1),
        "leak": 1 + rng.uniform(0.08, 0.2) * (since_onset >= 0),
    }.get(cause, np.ones(DAYS))
    supply = np.where((since_onset >= 0) & (cause == "sagging"), 75, 100)
    minutes = np.arange(0, 240.0, READING_MINUTES)
    days = []
    for day in range(DAYS):
        start = rng.uniform(10, 30)
        running = (minutes > start) & (minutes < start + rng.uniform(60, 180))
        filling = running & (minutes < start + 5)
        kpa = supply[day] * rng.normal(1, 0.05) * running * np.where(filling, 0.6, 1)
        lph = 2000 * (kpa / 100) ** true_exponent * running * openness[day] * np.where(filling, 1.8, 1)
        lph *= rng.normal(1, 0.015) * rng.normal(1, 0.02, len(minutes))
        days.append((minutes, kpa * rng.normal(1, 0.02, len(minutes)), lph))
    return exponent, days
