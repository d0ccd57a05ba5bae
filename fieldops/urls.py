from django.contrib import admin
from django.urls import include, path

FARM_APPS = [
    "scheduling",
    "scheduling.season",
    "scheduling.soil",
    "scheduling.weather",
    "sensors",
    "sensors.ingest",
    "fieldops.alerts",
    "fieldops.audits",
    "fieldops.audits.bench",
    "fieldops.audits.hydraulics",
    "fieldops.farms",
    "fieldops.uploads",
]

urlpatterns = [
    path("", include("fieldops.farms.site_urls")),
    path("", include("fieldops.audits.site_urls")),
    path("", include("fieldops.operations.urls")),
    path("", include("fieldops.api.urls")),
    path("admin/", admin.site.urls),
    *(path("farms/<slug:farm>/", include(f"{app}.urls")) for app in FARM_APPS),
]
