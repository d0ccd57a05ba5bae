from django.urls import URLPattern

app_name = "soil"
urlpatterns: list[URLPattern] = []
