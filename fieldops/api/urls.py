from django.urls import path

from fieldops.api import views
from fieldops.api.v1 import api

urlpatterns = [
    path("api/v1/", api.urls),
    path("accounts/tokens/", views.tokens, name="api_tokens"),
    path("accounts/tokens/<int:token_id>/revoke/", views.revoke, name="revoke_api_token"),
]
