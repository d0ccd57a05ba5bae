from dataclasses import replace

import pytest

from sensors.ingest.brokers.publishing import BrokerUnavailable, publish
from tests.services.brokers import subscribed
from tests.services.servers import wait_until

pytestmark = pytest.mark.services


def test_retained_messages_wait_for_a_later_subscriber(broker):
    plans = {f"fieldops/home/plan/plot-{number}": str(number) for number in range(450)}
    assert publish(plans.items(), retain=True) == 450
    with subscribed(broker.connection, "fieldops/home/plan/+") as received:
        wait_until(lambda: len(received) == 450)
    assert {message.topic: message.payload.decode() for message in received} == plans


def test_a_refused_login_and_an_absent_broker_are_reported_without_the_password(broker):
    for login in ({"password": "mistyped"}, {"username": ""}):
        with pytest.raises(BrokerUnavailable, match="Not authorized") as refusal:
            publish([("a", "1")], to=replace(broker.connection, **login))
        assert "mistyped" not in str(refusal.value)
    broker.kill()
    with pytest.raises(BrokerUnavailable, match="refused"):
        publish([("a", "1")])
