from django.utils.translation import gettext_lazy as _

from fieldops.farms.menu import ADMINISTRATOR_MENU, MenuItem

ADMINISTRATOR_MENU.append(MenuItem(390, _("Site status"), "operations:status"))
