"""Makes plans and replays the ledger, over arrays of days by plots.

passes.py decides which plots and days to work on; inputs.py, seasons.py, setups.py and applied.py read what
they need; days.py walks the days with the equations of advice.py and closing.py; store.py writes the result.
"""

from scheduling.planner.passes import plan_due, plan_farm, replay_changes

__all__ = ["plan_due", "plan_farm", "replay_changes"]
