import pytest
from django.core.cache import cache
from django.test import Client

from fieldops.api.tokens import issue_token
from tests.factories import make_gauge


@pytest.fixture(autouse=True)
def fresh_rate_limit():
    cache.clear()


@pytest.fixture
def gauge(plot):
    return make_gauge(plot)


@pytest.fixture
def api(manager):
    client = Client(headers={"Authorization": f"Bearer {issue_token(manager, 'test')}"})

    def call(path, body=None):
        url = f"/api/v1/farms/home{path}"
        return client.get(url) if body is None else client.post(url, body, content_type="application/json")

    return call
