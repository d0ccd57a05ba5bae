from tests.services.brokers import broker, mosquitto, nats

__all__ = ["broker", "mosquitto", "nats"]
