"""Simulated plots with a known fault. It shares no code with the diagnosis."""

from dataclasses import dataclass

import numpy as np

LATERALS = (1, 7, 14, 20)
EMITTERS = {16: (1, 33, 67, 100), 32: (1, 15, 29, 43, 57, 71, 85, 100)}
RATED_LPH, RATED_KPA = 2.0, 100.0

CLOGGING = ("even", "patchy", "tail")
PRESSURE = ("low_inlet", "starved_lateral")


@dataclass(frozen=True)
class Errors:
    """Standard deviations: as shares of the value, but for the exponent's."""

    volume: float = 0.015
    gauge: float = 0.02
    day: float = 0.01
    rating: float = 0.025
    exponent: float = 0.02
    cv: float = 0.15


FIELD = Errors()
READING_ONLY = Errors(day=0, rating=0, exponent=0, cv=0)


class SimulatedPlot:
    """`exponent` and `cv` are the data sheet's. The emitters in the ground differ from it by `errors`."""

    def __init__(self, rng, cause, errors=FIELD):
        self.rng, self.errors = rng, errors
        # A compensating emitter's flow says nothing of a pressure fault, so those plots would be easy.
        self.exponent = 0.5 if cause in PRESSURE else rng.choice([0.05, 0.5])
        self.cv = rng.choice([0.03, 0.05, 0.07])
        positions = EMITTERS[rng.choice([16, 32])]
        self.lateral = np.repeat(LATERALS, len(positions))
        self.emitter = np.tile(positions, len(LATERALS))
        self.true_exponent = max(0, rng.normal(self.exponent, errors.exponent))
        self.true_cv = self.cv * rng.lognormal(0, errors.cv)
        self.true_lph = RATED_LPH * rng.normal(1, errors.rating)
        self.friction = rng.uniform(0.03, 0.18)
        self.submain = rng.uniform(0, 0.05)
        self.made = self._made()

    def _made(self):
        return self.rng.normal(1, self.true_cv, len(self.emitter))

    def audit(self, cause="healthy", gauges="all"):
        """Rows of lateral, emitter, flow and pressure. `gauges` is "all", "ends" or "none"."""
        rng, errors, count = self.rng, self.errors, len(self.emitter)
        pressure = self._pressures(cause)
        flow = self.true_lph * (pressure / RATED_KPA) ** self.true_exponent * self.made * self._open(cause)
        flow *= rng.normal(1, errors.day) * rng.normal(1, errors.volume, count)
        pressure *= rng.normal(1, errors.gauge, count)
        read = {"all": self.emitter > 0, "ends": np.isin(self.emitter, (1, 100)), "none": self.emitter < 0}
        shown = [float(kpa) if seen else None for kpa, seen in zip(pressure, read[gauges], strict=True)]
        return list(zip(self.lateral.tolist(), self.emitter.tolist(), flow.tolist(), shown, strict=True))

    def follow_up(self, cause, gauges="all"):
        """In half of the follow-ups the cans stand under neighbouring emitters, and nobody notes it."""
        if self.rng.random() < 0.5:
            self.made = self._made()
        return self.audit(cause, gauges)

    def _pressures(self, cause):
        rng = self.rng
        inlet = RATED_KPA * (rng.uniform(0.5, 0.72) if "low_inlet" in cause else rng.uniform(0.88, 1.15))
        # Hazen-Williams with evenly spaced outlets.
        lost = self.friction * (1 - (1 - self.emitter / 100) ** 2.852)
        pressure = inlet * (1 - self.submain * self.lateral / 20) * (1 - lost)
        if cause == "starved_lateral":
            pressure[self.lateral == rng.choice(LATERALS)] *= rng.uniform(0.45, 0.7)
        return pressure

    def _open(self, cause):
        """The share of its clean flow that each emitter passes."""
        rng, count = self.rng, len(self.emitter)
        share = np.ones(count)
        if cause == "mild":
            share *= 1 - rng.uniform(0.08, 0.12)
        elif "even" in cause:
            share *= 1 - rng.uniform(0.15, 0.35)
        elif cause == "patchy":
            hit = rng.choice(count, round(count * rng.uniform(0.12, 0.35)), replace=False)
            share[hit] = rng.uniform(0.1, 0.75, len(hit))
        elif cause == "tail":
            share *= 1 - rng.uniform(0.25, 0.6) * np.clip(self.emitter / 50 - 1, 0, 1)
        elif cause == "worn":
            share *= 1 + rng.uniform(0.15, 0.35)
        return share
