from django.urls import path

from fieldops.alerts import views

app_name = "alerts"
urlpatterns = [
    path("alerts/", views.alert_list, name="list"),
    path("alerts/<int:alert_id>/", views.change_alert, name="change"),
    path("notifications/", views.notifications, name="notifications"),
    path("notifications/destinations/", views.destinations, name="destinations"),
]
