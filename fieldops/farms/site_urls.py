from django.contrib.auth import views as auth
from django.urls import path

from fieldops.farms.views import farms

urlpatterns = [
    path("", farms.home, name="home"),
    path("farms/", farms.farm_list, name="farm_list"),
    path("accounts/login/", auth.LoginView.as_view(redirect_authenticated_user=True), name="login"),
    path("accounts/logout/", auth.LogoutView.as_view(), name="logout"),
]
