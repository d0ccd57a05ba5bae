"""The hazard that irrigation water will clog emitters, after Bucks and Nakayama."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

HAZARDS = ("minor", "moderate", "severe")

# Per measure: minor below, severe above, and what it clogs emitters with.
LIMITS: dict[str, tuple[float, float, str]] = {
    "suspended_solids_mgl": (50, 100, "particles"),
    "ph": (7.0, 8.0, "scale"),
    "dissolved_solids_mgl": (500, 2000, "scale"),
    "iron_mgl": (0.1, 1.5, "oxides"),
    "manganese_mgl": (0.1, 1.5, "oxides"),
    "hydrogen_sulfide_mgl": (0.5, 2.0, "slime"),
    "bacteria_per_ml": (10_000, 50_000, "slime"),
}


@dataclass(frozen=True)
class WaterHazard:
    """`causes` are those of the measures above minor, worst first."""

    overall: str
    by_measure: dict[str, str]
    causes: list[str]


def clogging_hazard(
    measures: Mapping[str, float | None], limits: Mapping[str, Sequence[float]] | None = None
) -> WaterHazard:
    """From one measure or more, keyed as in `LIMITS`. `limits` overrides the bounds of some."""
    levels = {}
    for name, value in measures.items():
        if value is not None:
            minor_below, severe_above = (limits or {}).get(name, LIMITS[name][:2])
            levels[name] = (value >= minor_below) + (value > severe_above)
    raised = sorted((name for name in levels if levels[name]), key=lambda name: -levels[name])
    return WaterHazard(
        HAZARDS[max(levels.values())],
        {name: HAZARDS[level] for name, level in levels.items()},
        list(dict.fromkeys(LIMITS[name][2] for name in raised)),
    )
