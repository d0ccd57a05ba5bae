from django.apps import AppConfig


class FlowWatchConfig(AppConfig):
    name = "sensors.flow_watch"

    def ready(self) -> None:
        from sensors.flow_watch.staleness import mark_stale
        from sensors.signals import reviewed

        reviewed.connect(mark_stale)
