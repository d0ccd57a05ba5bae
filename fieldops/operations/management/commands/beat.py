import os
from typing import Any

from fieldops.celery import app
from fieldops.farms.commands import UserCommand


class Command(UserCommand):
    help = "Run only the clock that sends the workers their sweeps."

    def handle(self, *args: Any, **options: Any) -> None:
        os.environ["CELERY_SKIP_CHECKS"] = "1"
        app.start(["--quiet", "beat"])
