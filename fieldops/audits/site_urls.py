from django.urls import path

from fieldops.audits.views import field

urlpatterns = [path("service-worker.js", field.service_worker, name="service_worker")]
