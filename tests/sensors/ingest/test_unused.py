import pytest
from django.core.exceptions import PermissionDenied

from sensors.ingest import unused
from sensors.ingest.models import UnusedMessage
from sensors.setup import save_sensor
from tests.factories import make_farm
from tests.sensors.ingest.helpers import message, readings, reasons, receive, sample


def topics(farm):
    return list(unused.unused_on(farm).order_by("pk").values_list("topic", flat=True))


def test_replay_uses_what_it_can_at_the_time_it_arrived(farm, add, agronomist):
    receive(message("fieldops/home/gauge", "5", -90), message("fieldops/home/gauge", "five"))
    sensor = add()
    assert unused.replay(farm, agronomist) == (1, 1)
    assert unused.replay(farm, agronomist) == (0, 1)
    assert readings(sensor) == [(-90, 5, "OK")]
    assert reasons() == ['"five" is not a number such as 31.5.']


def test_replay_brings_a_frame_to_the_sensor_that_could_not_use_it(farm, add):
    frame = sample("tts_decentlab_trs21")
    warmth = add("warmth", "soil_temperature", topic=frame.topic, field="soil_temperature")
    wrong = add("potential", "pressure", topic=frame.topic, field="water_potential", unit="bar")
    receive(frame)
    assert (len(readings(warmth)), readings(wrong)) == (1, [])
    wrong.calibrations.update(unit="kPa")
    assert unused.replay(farm, None) == (1, 0)
    assert (len(readings(warmth)), readings(wrong)[0][1]) == (1, -38.4)


def test_a_message_belongs_to_the_farm_of_its_topic(farm, add):
    elsewhere = make_farm("elsewhere")
    receive(
        *(
            message(topic, "1")
            for topic in ["fieldops/home/a", "fieldops/elsewhere/a", "shed/a", "fieldops/no/a"]
        )
    )
    assert (topics(farm), topics(elsewhere)) == (["fieldops/home/a"], ["fieldops/elsewhere/a"])
    sensor = add()
    sensor.topic = "shed/a"
    save_sensor(sensor, None)
    assert (topics(farm), topics(elsewhere)) == (["fieldops/home/a", "shed/a"], ["fieldops/elsewhere/a"])
    assert unused.discard(farm, None) == 2
    assert UnusedMessage.objects.count() == 2


def test_the_store_is_bounded_by_topic_size_and_farm(farm, monkeypatch):
    for name, limit in {"KEPT_PER_TOPIC": 3, "KEPT_LARGE": 1, "KEPT_PER_FARM": 6}.items():
        monkeypatch.setattr(unused, name, limit)
    elsewhere = make_farm("elsewhere")
    receive(message("fieldops/elsewhere/a", "1"), message("fieldops/home/quiet", "1"))
    receive(*(message("fieldops/home/chatty", str(number)) for number in range(10)))
    receive(*(message(f"fieldops/home/large-{number}", "1" * 5000) for number in range(3)))
    assert [topic[14:] for topic in topics(farm)] == ["quiet", "chatty", "chatty", "chatty", "large-2"]
    assert [
        row.text for row in UnusedMessage.objects.filter(topic__endswith="chatty").order_by("pk")
    ] == list("789")
    receive(
        *(message(f"{root}/{number}", "1") for number in range(9) for root in ("fieldops/home", "nobody"))
    )
    assert [topic[14:] for topic in topics(farm)] == list("345678")
    assert (UnusedMessage.objects.filter(farm=None).count(), len(topics(elsewhere))) == (6, 1)


@pytest.mark.parametrize("action", [unused.replay, unused.discard])
def test_field_staff_and_outsiders_may_not(farm, field_staff, outsider, action):
    for user in (field_staff, outsider):
        with pytest.raises(PermissionDenied):
            action(farm, user)
