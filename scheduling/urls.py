from django.urls import path

from scheduling.views import today

app_name = "scheduling"
urlpatterns = [
    path("", today.today_page, name="today"),
]
