from django.utils.translation import gettext_lazy as _

from fieldops.farms.menu import ACCOUNT_MENU, FARM_MENU, MenuItem
from fieldops.farms.roles import Can

FARM_MENU += [
    MenuItem(50, _("Plots"), "farms:plots", tab=True),
    MenuItem(190, _("Farm set-up"), "farms:setup", Can.SEE_ALL),
    MenuItem(195, _("Members"), "farms:members", Can.MANAGE),
]
ACCOUNT_MENU.append(MenuItem(90, _("Your account"), "account"))
