from django.urls import path

from fieldops.audits.views import field, lists, result, upkeep

app_name = "audits"
urlpatterns = [
    path("audits/", lists.overview, name="list"),
    path("audits/admin/", lists.to_admin, name="admin"),
    path("audits/form/", field.form, name="form"),
    path("audits/pass/", field.new_pass, name="pass"),
    path("audits/send/", field.receive, name="send"),
    path("audits/<int:audit_id>/", result.result, name="audit"),
    path("audits/<int:audit_id>/correct/", result.correct, name="correct"),
    path("audits/<int:audit_id>/delete/", result.delete, name="delete"),
    path("audits/plots/<slug:plot>/", lists.plot_audits, name="plot"),
    path("audits/plots/<slug:plot>/sheet/", field.blank_sheet, name="sheet"),
    path("audits/plots/<slug:plot>/new-maintenance/", upkeep.new_maintenance, name="new_maintenance"),
    path("audits/plots/<slug:plot>/on/<slug:day>/", result.on_day, name="on_day"),
    path(
        "audits/maintenance/<int:maintenance_id>/delete/",
        upkeep.delete_maintenance,
        name="delete_maintenance",
    ),
    path("audits/water-tests/", upkeep.water_tests, name="water_tests"),
    path("audits/new-water-test/", upkeep.new_water_test, name="new_water_test"),
    path("audits/water-tests/<int:test_id>/delete/", upkeep.delete_water_test, name="delete_water_test"),
]
