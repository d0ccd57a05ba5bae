from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.management.base import CommandParser

from fieldops.errors import InputError
from fieldops.farms.commands import UserCommand
from sensors.ingest.brokers import mosquitto
from sensors.ingest.brokers.connection import site_connection
from sensors.ingest.brokers.grants import device_grants


class Command(UserCommand):
    help = "Write the site's and the devices' logins as Mosquitto's files: FOLDER/passwords and FOLDER/acl."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("folder", type=Path)

    def handle(self, *args: Any, folder: Path, **options: Any) -> None:
        if not settings.MQTT_URL:
            raise InputError("Set MQTT_URL to Mosquitto's address, with the login that the site is to use.")
        grants = device_grants()
        try:
            mosquitto.write_logins(folder, site_connection(), grants)
        except OSError as error:
            raise InputError(f"Cannot write to {folder}: {error.strerror}.") from error
        self.stdout.write(f"Wrote the site's login and {len(grants)} of devices to {folder}.")
