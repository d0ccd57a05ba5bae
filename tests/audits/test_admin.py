import csv
import io

import openpyxl
import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from fieldops.alerts.lifecycle import Finding, sync_alerts
from fieldops.alerts.models import Alert
from fieldops.audits.saving import save_audit
from fieldops.farms.models import Member, Plot
from tests.audits.sheets import MARCH, cans
from tests.factories import make_plot

LIST = "/admin/audits/plotuniformity/"
LATEST = {"sound": (2.0,), "mild": (1.7,), "starved": (1.6, 64.0), "both": (0.8, 64.0), "worn": (3.0,)}


def audited(farm, slug, *figures):
    plot = make_plot(farm, slug)
    save_audit(plot, MARCH, cans(), None)
    save_audit(plot, farm.today(), cans(*figures), None)
    return plot


@pytest.fixture
def site(farm, manager, outsider, signed_in):
    make_plot(farm, "new")
    for slug, figures in LATEST.items():
        audited(farm, slug, *figures)
    audited(outsider.memberships.get().farm, "theirs", 1.0)
    return signed_in(manager)


def listed(site, query=""):
    return [plot.slug for plot in site.get(f"{LIST}?{query}").context["cl"].result_list]


def act(site, action, *slugs, **fields):
    chosen = list(Plot.objects.filter(slug__in=slugs).values_list("pk", flat=True))
    return site.post(LIST, {"action": action, "_selected_action": chosen, **fields}, follow=True)


def test_the_member_s_own_plots_are_listed_worst_first_and_filtered(site, farm, manager, outsider):
    assert listed(site) == ["both", "mild", "starved", "worn", "sound", "new"]
    assert listed(site, "verdict=clogging") == ["both", "mild"]
    assert listed(site, "verdict=pressure") == ["both", "starved"]
    assert listed(site, "farm=elsewhere") == []
    save_audit(make_plot(farm, "forgotten"), MARCH, cans(), None)
    assert listed(site, "waiting=audit") == ["forgotten", "new"]
    Member.objects.create(farm=outsider.memberships.get().farm, user=manager, role="agronomist")
    assert listed(site, "farm=elsewhere") == ["theirs"]


def test_a_row_gives_the_loss_and_its_cost(site):
    row = site.get(f"{LIST}?q=mild").text
    # 5,000 L takes 150 min at 2,000 L/h and 176 at 1,700.
    for expected in ("baseline 100.0%", "15%<small>1.70 L/h", "26 min<small>+18%", "flow from 2.00 to 1.70"):
        assert expected in row


def test_the_list_downloads_as_it_is_filtered(site):
    text = site.get(f"{LIST}?format=csv").getvalue().decode("utf-8-sig")
    rows = {row["plot"]: row for row in csv.DictReader(io.StringIO(text))}
    assert list(rows) == ["both", "mild", "starved", "worn", "sound", "new"]
    assert float(rows["mild"]["flow_lost_percent"]) == pytest.approx(15)
    assert float(rows["mild"]["extra_minutes"]) == pytest.approx(60 * 5000 / 1700 - 150, abs=0.01)
    assert (rows["mild"]["verdict"], rows["new"]["verdict"]) == ("clogging", "")
    workbook = openpyxl.load_workbook(io.BytesIO(site.get(f"{LIST}?verdict=pressure&format=xlsx").getvalue()))
    assert [cell.value for cell in workbook.active["B"]] == ["plot", "both", "starved"]


def test_a_gauge_s_warning_lifts_a_plot_above_the_sound_ones(site, farm):
    new = farm.plot_set.get(slug="new")
    sync_alerts(farm, "flow_watch", [Finding(f"{new.pk}:flow_rising", "More water", new.pk)])
    assert listed(site)[-2:] == ["new", "sound"]
    assert "Possible leak" in site.get(LIST).text


def test_flags_are_acknowledged_and_assigned_within_the_farm_only(site, manager, outsider):
    act(site, "acknowledge", "both", "theirs")
    act(site, "assign", "mild", "theirs", assignee=manager.pk)
    assert "Select a valid choice" in act(site, "assign", "worn", assignee=outsider.pk).text
    assert listed(site, "waiting=new") == ["mild", "starved", "worn"]
    assert listed(site, "waiting=mine") == ["mild"]
    theirs = Alert.objects.get(plot__slug="theirs")
    assert (theirs.acknowledged_at, theirs.assigned_to) == (None, None)


def test_more_plots_take_no_more_queries(site, farm, django_assert_max_num_queries):
    with CaptureQueriesContext(connection) as queries:
        site.get(LIST)
    before = len(queries)
    audited(farm, "another", 1.0)
    with django_assert_max_num_queries(before):
        site.get(LIST)
