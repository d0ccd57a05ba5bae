from django.urls import path

from fieldops.farms.views import plots

app_name = "farms"
urlpatterns = [
    path("plots/<slug:plot>/", plots.plot_page, name="plot"),
]
