from django.contrib import admin
from django.contrib.auth.admin import UserAdmin
from django.contrib.auth.models import Group, User
from django.http import HttpRequest

# Rights come from a member's role on a farm, never from Django's groups and permissions.
admin.site.unregister([Group, User])


@admin.register(User)
class AccountAdmin(UserAdmin):
    """Lets the site's administrator switch accounts off and appoint other administrators."""

    fieldsets = [(None, {"fields": ["username", "password", "email", "is_active", "is_superuser"]})]
    list_display = ["username", "email", "is_active", "is_superuser", "last_login"]
    list_filter = ["is_active", "is_superuser"]

    def has_delete_permission(self, request: HttpRequest, obj: User | None = None) -> bool:
        return False  # Audits and logs name who made them.
