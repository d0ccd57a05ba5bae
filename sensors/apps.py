from django.apps import AppConfig


class SensorsConfig(AppConfig):
    name = "sensors"

    def ready(self) -> None:
        from fieldops.farms.parts import setup_changed
        from sensors.setup import follow_time_zone

        setup_changed.connect(follow_time_zone)
