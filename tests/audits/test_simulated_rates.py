import csv
from collections import Counter
from io import StringIO

import numpy as np
import pytest
from django.core.management import call_command

from fieldops.audits.models import Audit
from tests.audits import simulated_rates


def test_the_reference_simulation(db, reference_data):
    folder = reference_data / "simulated"
    call_command("load_farm", folder / "farm.yaml", stdout=StringIO())
    call_command(
        "import_audits", folder / "audits.csv", farm="simulated", stdout=StringIO(), stderr=StringIO()
    )
    verdicts = dict(Audit.objects.filter(day="2026-06-01").values_list("plot__slug", "verdict"))
    with (folder / "causes.csv").open() as file:
        pairs = Counter((row["verdict"], verdicts[row["plot"]]) for row in csv.DictReader(file))
    assert pairs.total() == 120
    assert pairs["clogging", "clogging"] >= 0.97 * 45
    assert pairs["ok", "clogging"] + pairs["pressure", "clogging"] <= 0.01 * 75
    assert pairs["pressure", "pressure"] >= 0.95 * 30
    assert pairs["ok", "ok"] >= 0.97 * 45


def test_our_own_simulation():
    rates = simulated_rates.audit_rates(np.random.default_rng(7), plots=400)
    assert rates["Clogging found"][0] >= 97
    assert rates["Mild clogging found"][0] >= 95
    assert rates["Others called clogged"][0] <= 1
    assert rates["Pressure faults named"][0] >= 95
    assert rates["Healthy left ok"][0] >= 97


@pytest.mark.parametrize(
    ("cause", "warnings"), [("clogging", {"fall"}), ("leak", {"rise"}), ("sagging", set())]
)
def test_the_signal_between_audits(cause, warnings):
    outcomes = simulated_rates.run_outcomes(np.random.default_rng(7), cause, plots=10)
    assert [set(names) - {"any"} for names in outcomes] == [warnings] * 10
