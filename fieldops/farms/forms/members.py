from typing import Any

from django import forms
from django.contrib.auth.forms import PasswordResetForm, UsernameField
from django.contrib.auth.validators import UnicodeUsernameValidator
from django.core.cache import cache
from django.utils.translation import gettext_lazy as _

from fieldops.farms.models import User
from fieldops.farms.roles import Role

SECONDS_BETWEEN_RESET_EMAILS = 300


class NewMemberForm(forms.Form):
    username = UsernameField(label=_("User name"), max_length=150, validators=[UnicodeUsernameValidator()])
    role = forms.ChoiceField(label=_("Role"), choices=Role.choices, initial=Role.FIELD_STAFF)
    email = forms.EmailField(label=_("Email (optional)"), required=False, max_length=254)
    has_account = forms.BooleanField(
        label=_("This person already signs in here under that name"), required=False
    )

    def clean(self) -> dict[str, Any]:
        given = self.cleaned_data
        if "username" not in given:
            return given
        account = User.objects.filter(username__iexact=given["username"]).first()
        # Otherwise a manager adding a new "sam" would open the farm to another farm's "sam".
        if account and not given["has_account"]:
            self.add_error(
                "username", _("That name is taken. Choose another or, if it is theirs, tick the box.")
            )
        elif given["has_account"] and not account:
            self.add_error("username", _("Nobody signs in under that name."))
        else:
            given["account"] = account or User(username=given["username"], email=given.get("email", ""))
        return given


class AccountForm(forms.ModelForm):
    password = forms.CharField(
        label=_("Your password"),
        strip=False,
        widget=forms.PasswordInput({"autocomplete": "current-password"}),
    )

    class Meta:
        model = User
        fields = ["email"]
        help_texts = {"email": _("For the morning plan, alerts and resetting your password.")}

    def clean_password(self) -> None:
        # Whoever sets the address can reset the password, and phones are shared in the field.
        if not self.instance.check_password(self.cleaned_data["password"]):
            raise forms.ValidationError(_("That is not your password."))


class ThrottledResetForm(PasswordResetForm):
    def get_users(self, email: str) -> list[Any]:
        users = super().get_users(email)
        return [user for user in users if cache.add(f"reset-{user.pk}", 1, SECONDS_BETWEEN_RESET_EMAILS)]
