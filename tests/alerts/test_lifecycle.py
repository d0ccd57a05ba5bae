from django.db import connection

from fieldops.alerts.lifecycle import Finding, sync_alerts
from fieldops.alerts.models import Alert


def open_messages():
    return sorted(Alert.objects.open().values_list("message", flat=True))


def test_one_fault_is_one_alert_until_it_is_gone(farm):
    sync_alerts(farm, "silent", [Finding("a", "Silent for 1 day")])
    sync_alerts(farm, "silent", [Finding("a", "Silent for 2 days")])
    assert (Alert.objects.count(), open_messages()) == (1, ["Silent for 2 days"])
    sync_alerts(farm, "silent", [])
    assert open_messages() == []
    sync_alerts(farm, "silent", [Finding("a", "Silent again")])
    assert (Alert.objects.count(), open_messages()) == (2, ["Silent again"])


def test_only_what_was_checked_can_close(farm):
    sync_alerts(farm, "silent", [Finding("a", "A"), Finding("b", "B")])
    sync_alerts(farm, "dry", [Finding("a", "Dry")])
    sync_alerts(farm, "silent", [], checked=["a"])
    assert open_messages() == ["B", "Dry"]


def test_field_staff_acknowledge_only_what_is_assigned_to_them(
    farm, agronomist, field_staff, outsider, signed_in
):
    sync_alerts(farm, "dry", [Finding("a", "Dry")])
    url = f"/farms/home/alerts/{Alert.objects.get().pk}/"
    assert signed_in(field_staff).post(url).status_code == 403
    signed_in(agronomist).post(url, {"assign": "", "assignee": outsider.pk})
    assert Alert.objects.get().assigned_to is None
    signed_in(agronomist).post(url, {"assign": "", "assignee": field_staff.pk})
    signed_in(field_staff).post(url)
    assert Alert.objects.get().acknowledged_by == field_staff


def test_findings_are_worked_out_before_the_transaction_opens(farm):
    def findings():
        yield Finding("a", str(len(connection.atomic_blocks)))

    sync_alerts(farm, "dry", findings())
    assert open_messages() == [str(len(connection.atomic_blocks))]
