from tests.scheduling.planning.conftest import clock

__all__ = ["clock"]
