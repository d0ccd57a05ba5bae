from itertools import pairwise

from hypothesis import given
from hypothesis import strategies as st

from fieldops.agronomy.shifts import Demand, finishing_at_close, pack

demands = st.builds(Demand, st.integers(1, 12), st.integers(1, 200), st.integers(1, 5), st.integers(0, 60))


def test_a_run_starts_as_soon_as_there_is_flow_for_it():
    slots = pack([Demand(6, 30), Demand(6, 100), Demand(4, 60)], 10, 600)
    assert slots == [(0, 100, 1), (0, 60, 2), (100, 130, 0)]
    assert finishing_at_close(slots, 600)[-1] == (570, 600, 0)


def test_another_plot_runs_while_one_rests():
    assert pack([Demand(10, 61, 2, 30), Demand(10, 20)], 10, 600) == [(0, 31, 0), (31, 51, 1), (61, 91, 0)]


@given(st.lists(demands, max_size=8), st.integers(1, 900) | st.just(10_000))
def test_flow_hours_and_rests_are_kept_and_all_fits_a_long_window(wanted, window):
    slots = pack(wanted, 10, window)
    for slot in slots:
        assert 0 <= slot.start < slot.end <= window
        assert (
            sum(wanted[each.demand].flow_lph for each in slots if each.start <= slot.start < each.end) <= 10
        )
    for index, demand in enumerate(wanted):
        own = [slot for slot in slots if slot.demand == index]
        assert all(later.start - earlier.end >= demand.rest_minutes for earlier, later in pairwise(own))
        minutes = sum(slot.end - slot.start for slot in own)
        assert minutes <= demand.minutes
        if window == 10_000:
            assert minutes == (demand.minutes if demand.flow_lph <= 10 else 0)
