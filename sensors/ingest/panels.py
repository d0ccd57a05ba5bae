from django.utils.translation import gettext_lazy as _

from fieldops.farms.menu import FARM_MENU, MenuItem
from fieldops.farms.roles import Can

FARM_MENU.append(MenuItem(140, _("Devices"), "ingest:devices", Can.SEE_ALL))
