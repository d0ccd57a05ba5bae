"""What a season's water earned, after Sah (2009). Money is in any one currency."""

DEPENDABLE_RAIN_BEND_MM = 70


def dependable_rain_mm(month_rain_mm: float) -> float:
    """The part of a month's rain to count on, by the FAO/AGLW formula."""
    if month_rain_mm <= DEPENDABLE_RAIN_BEND_MM:
        return max(0.6 * month_rain_mm - 10, 0.0)
    return 0.8 * month_rain_mm - 24


def water_use_efficiency_t_ha_cm(yield_t_ha: float, requirement_mm: float) -> float:
    """The requirement is irrigation + effective rain + groundwater. 1 t/ha-cm is 10 kg/m3."""
    return yield_t_ha / (requirement_mm / 10)


def yearly_cost(investment: float, life_years: float, interest_percent: float) -> float:
    """The even yearly payment that repays an investment, with interest, over its life."""
    rate = interest_percent / 100
    # Below this, rounding spoils the formula, and the interest is nothing anyway.
    if rate < 1e-9:
        return investment / life_years
    return investment * rate / (1 - (1 + rate) ** -life_years)


def gross_benefit_cost(income: float, cost: float) -> float:
    return income / cost


def net_benefit_cost(income: float, cost: float) -> float:
    return (income - cost) / cost


def payback_seasons(investment: float, income: float, running_cost: float) -> float | None:
    """Seasons like this one that repay the equipment, with no interest. None if they never would."""
    return investment / (income - running_cost) if income > running_cost else None
