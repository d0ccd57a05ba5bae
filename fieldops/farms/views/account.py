from django.conf import settings
from django.contrib import messages
from django.contrib.auth import views as auth
from django.contrib.auth.decorators import login_required
from django.contrib.messages.views import SuccessMessageMixin
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse_lazy
from django.utils.translation import gettext_lazy as _

from fieldops.farms.access import FarmRequest
from fieldops.farms.forms.members import AccountForm, ThrottledResetForm
from fieldops.farms.models import User
from fieldops.web.forms import posted


@login_required
def account(request: FarmRequest) -> HttpResponse:
    form = AccountForm(posted(request), instance=User.objects.get(pk=request.user.pk))
    if form.is_valid():
        form.instance.save(update_fields=["email"])
        messages.success(request, _("Saved."))
        return redirect("account")
    return render(request, "registration/account.html", {"form": form, "title": _("Your account")})


class SignIn(auth.LoginView):
    extra_context = {"title": _("Sign in"), "submit": _("Sign in")}


class ChangePassword(SuccessMessageMixin, auth.PasswordChangeView):
    template_name = "web/form_page.html"
    title = _("Change your password")
    success_url = reverse_lazy("account")
    success_message = _("Your password is changed.")


class AskForReset(SuccessMessageMixin, auth.PasswordResetView):
    form_class = ThrottledResetForm
    template_name = "registration/ask_for_reset.html"
    title = _("Reset your password")
    success_url = reverse_lazy("login")
    success_message = _("If an account has that address, a link is on its way to it.")

    def get_context_data(self, **kwargs: object) -> dict[str, object]:
        return super().get_context_data(sends_email=bool(settings.EMAIL_URL), **kwargs)


class ChoosePassword(auth.PasswordResetConfirmView):
    template_name = "registration/choose_password.html"
    title = _("Choose a password")
    success_url = reverse_lazy("home")
    post_reset_login = True
    post_reset_login_backend = "django.contrib.auth.backends.ModelBackend"
