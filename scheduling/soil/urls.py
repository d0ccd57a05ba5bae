from django.urls import path

from scheduling.soil import views

app_name = "soil"
urlpatterns = [
    path("soil/", views.overview, name="overview"),
    path("soil/<slug:plot>/", views.plot_page, name="plot"),
    path("soil/<slug:plot>/accept/", views.accept, name="accept"),
]
