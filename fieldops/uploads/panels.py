from django.utils.translation import gettext_lazy as _

from fieldops.farms.menu import FARM_MENU, MenuItem

FARM_MENU.append(MenuItem(150, _("Import and export"), "uploads:files"))
