from django.contrib.auth.views import LogoutView
from django.urls import path

from fieldops.farms.views import account, farms

urlpatterns = [
    path("", farms.home, name="home"),
    path("farms/", farms.farm_list, name="farm_list"),
    path("new-farm/", farms.new_farm, name="new_farm"),
    path("accounts/", account.account, name="account"),
    path("accounts/login/", account.SignIn.as_view(), name="login"),
    path("accounts/logout/", LogoutView.as_view(), name="logout"),
    path("accounts/password/", account.ChangePassword.as_view(), name="password_change"),
    path("accounts/reset/", account.AskForReset.as_view(), name="password_reset"),
    path("accounts/reset/<uidb64>/<token>/", account.ChoosePassword.as_view(), name="password_reset_confirm"),
]
