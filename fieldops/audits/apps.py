from typing import Any

from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


def _reassess(**signal: Any) -> None:
    # Imported here, so that a process that changes no set-up never loads NumPy for it.
    from fieldops.audits.assessment import reassess_after_setup_change

    reassess_after_setup_change(**signal)


class AuditsConfig(AppConfig):
    name = "fieldops.audits"
    verbose_name = _("Clogging and uniformity")

    def ready(self) -> None:
        from fieldops.farms.parts import setup_changed

        setup_changed.connect(_reassess)
