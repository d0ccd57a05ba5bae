from django.urls import path

from sensors.views import calibrations, sensors

app_name = "sensors"
urlpatterns = [
    path("sensors/", sensors.sensor_list, name="list"),
    path("new-sensor/", sensors.new_sensor, name="new"),
    path("sensors/<slug:sensor>/", sensors.sensor_page, name="sensor"),
    path("sensors/<slug:sensor>/edit/", sensors.edit_sensor, name="edit"),
    path("sensors/<slug:sensor>/fit/", calibrations.fit_page, name="fit"),
    path("sensors/<slug:sensor>/calibration/", calibrations.edit_calibration, name="calibration"),
    path(
        "sensors/<slug:sensor>/calibration/<int:calibration_id>/",
        calibrations.edit_calibration,
        name="calibration",
    ),
    path("sensors/<slug:sensor>/new-calibration/", calibrations.new_calibration, name="new_calibration"),
]
