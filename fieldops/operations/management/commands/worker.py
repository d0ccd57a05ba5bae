import os
import warnings
from typing import Any

from fieldops.celery import app
from fieldops.farms.commands import UserCommand


class Command(UserCommand):
    help = "Run only a Celery worker. Any number may share one Redis."

    def handle(self, *args: Any, **options: Any) -> None:
        # Celery's fear of root is about pickled tasks; these are JSON.
        warnings.filterwarnings("ignore", "You're running the worker with superuser privileges")
        os.environ["CELERY_SKIP_CHECKS"] = "1"
        alone = ["--without-gossip", "--without-mingle", "--without-heartbeat"]
        app.start(["--quiet", "worker", f"--hostname=worker-{os.getpid()}@%h", *alone])
