"""The published class tables for uniformity."""

Scale = tuple[tuple[float, str], ...]

# Each class starts at its figure.
EU_MERRIAM_KELLER: Scale = ((90, "excellent"), (80, "good"), (70, "acceptable"))
EU_IRYDA: Scale = ((94, "excellent"), (86, "good"), (80, "acceptable"), (70, "poor"))
CU_ASAE: Scale = ((90, "excellent"), (80, "very good"), (70, "fair"), (60, "poor"))

# Each class ends at its figure.
CV_POINT_SOURCE: Scale = ((0.05, "excellent"), (0.07, "average"), (0.11, "marginal"), (0.15, "poor"))
CV_LINE_SOURCE: Scale = ((0.10, "good"), (0.20, "average"))
FLOW_VARIATION: Scale = ((10, "desirable"), (20, "acceptable"))

STEEP_SLOPE_PERCENT = 2
WIDE_SPACING_M = 4
# Keeps 89.99999999999999, which is 90 but for rounding, in the class of 90.
DIGITS = 9


def _from(value: float, scale: Scale, otherwise: str) -> str:
    return next((name for start, name in scale if round(value, DIGITS) >= start), otherwise)


def _up_to(value: float, scale: Scale, otherwise: str) -> str:
    """The best class is for values under its figure; the others include theirs."""
    (best_end, best), *others = scale
    value = round(value, DIGITS)
    return best if value < best_end else next((name for end, name in others if value <= end), otherwise)


def eu_class(eu_percent: float) -> str:
    """Merriam and Keller."""
    return _from(eu_percent, EU_MERRIAM_KELLER, "poor")


def eu_class_iryda(eu_percent: float) -> str:
    return _from(eu_percent, EU_IRYDA, "unacceptable")


def cu_class(cu_percent: float) -> str:
    """ASAE EP458."""
    return _from(cu_percent, CU_ASAE, "unacceptable")


def cv_class(cv: float, line_source: bool = False) -> str:
    """Manufacturing Cv, ASAE EP405."""
    if line_source:
        return _up_to(cv, CV_LINE_SOURCE, "marginal to unacceptable")
    return _up_to(cv, CV_POINT_SOURCE, "unacceptable")


def flow_variation_class(qvar_percent: float) -> str:
    return _up_to(qvar_percent, FLOW_VARIATION, "not acceptable")


def design_eu_target_percent(line_source: bool, spacing_m: float, slope_percent: float) -> tuple[int, int]:
    """The range of design EU to aim for, ASAE EP405."""
    steep = abs(slope_percent) > STEEP_SLOPE_PERCENT
    if line_source:
        return (70, 85) if steep else (80, 90)
    if spacing_m > WIDE_SPACING_M:
        return (85, 90) if steep else (90, 95)
    return (80, 90) if steep else (85, 90)
