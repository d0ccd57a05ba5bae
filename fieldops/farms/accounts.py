"""The site's first account, and the links with which people choose their own passwords."""

from django.conf import settings
from django.contrib.auth.tokens import default_token_generator
from django.urls import reverse
from django.utils.encoding import force_bytes
from django.utils.http import urlsafe_base64_encode

from fieldops.farms.models import User

ADMINISTRATOR = "admin"


def password_path(user: User) -> str:
    """A page that sets `user`'s password. It works once, for three days."""
    uid = urlsafe_base64_encode(force_bytes(user.pk))
    return reverse("password_reset_confirm", args=[uid, default_token_generator.make_token(user)])


def first_sign_in() -> list[str]:
    """Lines that say how to sign in. An empty site gets an administrator, who has no password yet."""
    administrator = User.objects.filter(is_superuser=True, is_active=True).order_by("pk").first()
    if administrator is None and not User.objects.filter(username=ADMINISTRATOR).exists():
        administrator = User.objects.create_superuser(ADMINISTRATOR)
    if administrator is None:
        return ["The site has no administrator. Add one with: fieldops createsuperuser"]
    if administrator.has_usable_password():
        name = administrator.username
        return [
            f"Sign in as {name}, or with your own account.",
            f"Lost password: fieldops changepassword {name}",
        ]
    return [
        f"To sign in, choose a password for {administrator.username} here (the link works once):",
        f"{settings.SITE_URL}{password_path(administrator)}",
    ]
