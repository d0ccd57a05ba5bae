from django.apps import AppConfig
from django.contrib.admin import apps as admin_apps


class FarmsConfig(AppConfig):
    name = "fieldops.farms"
    default = True


class MemberAdminConfig(admin_apps.AdminConfig):
    default = False
    default_site = "fieldops.farms.admin_site.MemberAdminSite"
