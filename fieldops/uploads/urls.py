from django.urls import path

from fieldops.uploads import views

app_name = "uploads"
urlpatterns = [
    path("files/", views.files, name="files"),
    path("files/import/<slug:kind>/", views.new_upload, name="import"),
    path("files/templates/<slug:kind>/", views.template, name="template"),
    path("files/uploads/<int:upload_id>/", views.upload_page, name="upload"),
    path("files/export/<slug:kind>/", views.export, name="export"),
]
