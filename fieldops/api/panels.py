from django.utils.translation import gettext_lazy as _

from fieldops.farms.menu import ACCOUNT_MENU, MenuItem

ACCOUNT_MENU.append(MenuItem(80, _("API tokens"), "api_tokens"))
