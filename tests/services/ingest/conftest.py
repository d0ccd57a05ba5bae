from contextlib import closing

import pytest

from sensors.ingest.subscriber.ingester import Ingester
from sensors.models import Sensor


@pytest.fixture(autouse=True)
def brisk_steps(monkeypatch):
    """A step that has nothing to read gives the test its turn sooner."""
    monkeypatch.setattr("sensors.ingest.subscriber.ingester.IDLE_SECONDS", 0.05)
    monkeypatch.setattr("sensors.ingest.subscriber.ingester.DATABASE_RETRY_SECONDS", 0.05)


@pytest.fixture
def meter(transactional_db, farm):
    return Sensor.objects.create(farm=farm, slug="meter", kind="flow")


@pytest.fixture
def ingester(transactional_db):
    """An ingester that the test steps by `run_until`. Ask for it after the broker."""
    with closing(Ingester()) as stepped:
        yield stepped
