from django.urls import path

from fieldops.operations import views

app_name = "operations"
urlpatterns = [
    path("health/", views.health, name="health"),
    path("status/", views.status, name="status"),
]
