import pytest

from fieldops.health.models import Heartbeat
from tests.services.servers import part, shared_site_env, valkey, wait_until

# test_faults.py has both heartbeats on PostgreSQL.
pytestmark = [pytest.mark.services, pytest.mark.any_engine]


def test_beat_reaches_a_worker_through_the_queue(transactional_db, tmp_path):
    with valkey(tmp_path) as queue:
        env = shared_site_env(REDIS_URL=queue.url)
        with part("worker", env) as worker, part("beat", env) as clock:
            wait_until(lambda: Heartbeat.objects.filter(name__in=["worker", "beat"]).count() == 2)
            assert worker.log() + clock.log() == ""
