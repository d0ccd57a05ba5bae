from scheduling.models.irrigation import Irrigation
from scheduling.models.plan import FollowUp, Plan, SupersededAdvice
from scheduling.models.setup import PlotSetup

__all__ = ["FollowUp", "Irrigation", "Plan", "PlotSetup", "SupersededAdvice"]
