from django.urls import path

from scheduling.weather import views

app_name = "weather"
urlpatterns = [path("type-weather/", views.enter, name="enter")]
