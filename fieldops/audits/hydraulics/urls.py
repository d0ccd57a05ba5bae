from django.urls import URLPattern

app_name = "hydraulics"
urlpatterns: list[URLPattern] = []
