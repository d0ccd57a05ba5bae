import signal
import sys
from typing import Any

import waitress
from django.conf import settings

from fieldops.farms.commands import UserCommand
from fieldops.wsgi import application

THREADS = 8
MAX_BODY_BYTES = 256 * 1024 * 1024


class Command(UserCommand):
    help = "Run only the web site."

    def handle(self, *args: Any, **options: Any) -> None:
        proxy = {
            "trusted_proxy": settings.TRUSTED_PROXY,
            "trusted_proxy_headers": "x-forwarded-for x-forwarded-proto",
        }
        # On SystemExit, waitress lets the requests that have begun finish.
        signal.signal(signal.SIGTERM, lambda *args: sys.exit())
        waitress.serve(
            application,
            host=settings.BIND_ADDRESS,
            port=settings.PORT,
            threads=THREADS,
            connection_limit=500,
            asyncore_use_poll=True,
            max_request_body_size=MAX_BODY_BYTES,
            ident="FieldOps",
            _quiet=True,
            **(proxy if settings.TRUSTED_PROXY else {}),
        )
