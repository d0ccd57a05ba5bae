import time

from sensors.ingest.subscriber.receipts import MAX_RECEIPTS, Receipts

A, B, C, D = 11, 22, 33, 44


def connected(saved=b"", session_present=True):
    receipts = Receipts(saved)
    receipts.connected(session_present)
    return receipts


def fresh(receipts, first_id, checksums, duplicate=False):
    return [receipts.is_new(first_id + n, each, duplicate) for n, each in enumerate(checksums)]


def test_after_a_crash_only_what_was_committed_is_skipped_though_all_are_alike():
    before = connected()
    assert fresh(before, 7, [A, A]) == [True, True]
    assert fresh(connected(before.packed()), 7, [A, A, A], duplicate=True) == [False, False, True]


def test_a_repeat_under_a_reused_id_is_new_unless_flagged():
    receipts = connected()
    assert fresh(receipts, 1, [A]) + fresh(receipts, 1, [A]) == [True, True]
    assert fresh(receipts, 1, [A], duplicate=True) + fresh(receipts, 1, [A], duplicate=True) == [False, False]
    assert fresh(receipts, 1, [B], duplicate=True) == [True]


def test_a_receipt_ends_when_the_broker_has_read_its_acknowledgement():
    receipts = connected()
    fresh(receipts, 1, [A, B, C])
    receipts.acknowledged([1, 2])
    assert receipts.start_confirming()
    fresh(receipts, 2, [D])
    receipts.confirmed()
    assert fresh(connected(receipts.packed()), 2, [D, C], duplicate=True) == [False, False]
    assert len(receipts.packed()) == 2 * 6
    assert not receipts.start_confirming()


def test_a_lost_session_makes_old_receipts_void():
    before = connected()
    fresh(before, 1, [A])
    assert fresh(connected(before.packed(), session_present=False), 1, [A], duplicate=True) == [True]


def test_a_redelivery_that_crosses_its_acknowledgement_is_known_under_its_new_id(monkeypatch):
    receipts = connected()
    fresh(receipts, 50, [A, B, C])
    assert fresh(receipts, 50, [A], duplicate=True) == [False]
    receipts.acknowledged([50, 51, 52])
    assert fresh(receipts, 53, [B], duplicate=True) + fresh(receipts, 54, [C]) == [False, True]
    later = time.monotonic() + 5
    monkeypatch.setattr(time, "monotonic", lambda: later)
    assert fresh(receipts, 55, [C], duplicate=True) == [True]


def test_saved_receipts_serve_when_broker_and_ingester_both_restart():
    before = connected()
    fresh(before, 50, [A, B])
    assert fresh(connected(before.packed()), 1, [D, A, B, B], duplicate=True) == [True, False, False, True]


def after_a_finished_run(first_id, checksums):
    """Receipts whose messages are all stored and acknowledged, as the broker is reached again."""
    receipts = connected()
    fresh(receipts, first_id, checksums)
    receipts.not_needed(range(first_id, first_id + len(checksums)))
    receipts.connected(True)
    return receipts


def test_what_a_broker_sends_again_from_its_last_save_is_skipped_up_to_the_first_difference():
    receipts = after_a_finished_run(50, [A, A, B, A, C, A])
    assert fresh(receipts, 51, [A, B, A, D, A]) == [False, False, False, True, True]


def test_a_repeat_that_comes_once_the_saved_queue_is_empty_is_new():
    receipts = after_a_finished_run(50, [A, A, A])
    assert fresh(receipts, 50, [A]) == [False]
    receipts.acknowledged([50])
    receipts.start_confirming()
    receipts.confirmed()
    assert fresh(receipts, 51, [A]) == [True]

    nothing_queued = after_a_finished_run(50, [A, A, A])
    nothing_queued.answered()
    assert fresh(nothing_queued, 51, [A]) == [True]


def test_ids_that_start_again_or_come_round_are_no_rollback():
    assert fresh(after_a_finished_run(1, [A, A]), 1, [A]) == [True]
    for lost_on_the_way in (0, 3):
        receipts = connected()
        fresh(receipts, 1, [A] * 65_535)
        fresh(receipts, 1, [A] * 9)
        receipts.connected(True)
        assert fresh(receipts, 10 + lost_on_the_way, [A]) == [True]


def test_receipts_are_gone_before_their_ids_come_round_again():
    before = connected()
    fresh(before, 1, [A] * (MAX_RECEIPTS + 2))
    assert fresh(connected(before.packed()), 2, [A, A], duplicate=True) == [True, False]
