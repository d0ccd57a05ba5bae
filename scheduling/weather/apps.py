from django.apps import AppConfig


class WeatherConfig(AppConfig):
    name = "scheduling.weather"

    def ready(self) -> None:
        from fieldops.farms.parts import setup_changed
        from scheduling.weather.replay import replay_corrected_stations

        setup_changed.connect(replay_corrected_stations)
