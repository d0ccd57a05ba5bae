from django.apps import AppConfig
from django.db.models.signals import pre_save


class SensorsConfig(AppConfig):
    name = "sensors"

    def ready(self) -> None:
        from sensors.setup import follow_time_zone

        pre_save.connect(follow_time_zone, sender="farms.Farm")
