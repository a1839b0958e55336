"""Losses and repeats, from the numbers that publishers give their messages."""

from hypothesis import given, strategies
import pytest

from quat_euler_node.monitors.guard import Guard
from quat_euler_node.problems import Code, State
from quat_euler_node.ros.inputs.sequences import MAX_PUBLISHERS, SequenceTracker


def make_tracker(on_message=lambda _: None):
    return SequenceTracker(on_message, Guard('This', State.DOUBTFUL))


def lost(*rounds):
    """Return the losses after rounds of (publishers, newcomers, [(number, time sent), ...])."""
    tracker = make_tracker()
    for publishers, newcomers, messages in rounds:
        for number, sent in messages:
            tracker.take(b'', {'source_timestamp': sent, 'publication_sequence_number': number})
        tracker.settle(publishers, newcomers)
    for _ in range(2):
        tracker.settle(publishers, 0)
    return tracker.losses().get(Code.LOST_IN_QUEUE, 0)


def steady(first, end, offset=0):
    return [(number, number + offset) for number in range(first, end)]


@pytest.mark.parametrize(('rounds', 'expected'), [
    ([(1, 1, steady(40, 50) + steady(53, 54) + steady(60, 70))], 9),
    ([(2, 2, steady(1, 50) + steady(80, 90))], 30),  # the other publisher is silent
    ([(1, 1, steady(1, 50)), (1, 1, steady(1, 60, 100))], 0),  # a restart
    ([(1, 1, steady(1, 50)), (2, 1, steady(9000, 9010, -8950))], 0),  # a standby takes over
    ([(2, 2, [m for m in steady(1, 30) for _ in 'ab'][:-9] + steady(26, 40) * 2)], 1),
    ([(1, 1, steady(1, 500)), (2, 1, steady(1, 400, 900) + steady(600, 610, 900))], 200),
])
def test_gaps_are_told_from_other_publishers(rounds, expected):
    assert lost(*rounds) == expected


def overflow(events):
    """Return a tracker that took or missed each (publisher, is lost), and each one's count."""
    tracker, sent = make_tracker(), dict.fromkeys([publisher for publisher, _ in events], 0)
    tracker.settle(len(sent), len(sent))
    ends = [(publisher, False) for publisher in sent]
    for time, (publisher, is_lost) in enumerate([*ends, *events, *ends]):
        sent[publisher] += 1
        if not is_lost:
            info = {'source_timestamp': time, 'publication_sequence_number': sent[publisher]}
            tracker.take(b'', info)
        tracker.settle(len(sent), 0)
    tracker.settle(len(sent), 0)
    return tracker, sent


@given(strategies.lists(
    strategies.tuples(strategies.sampled_from('aabc'), strategies.booleans()), min_size=1))
def test_the_count_is_exact_for_one_publisher_and_bounded_for_several(events):
    tracker, sent = overflow(events)
    error = sum(tracker.losses().values()) - sum(is_lost for _, is_lost in events)
    assert tracker.is_estimate == (len(sent) > 1)
    assert error <= sum(max(sent.values()) - count for count in sent.values())
    assert error == 0 or tracker.is_estimate


def test_a_replay_with_holes_brings_nothing_old_but_a_new_publishers_sample():
    taken = []
    tracker = make_tracker(taken.append)
    tracker.expect_replays()
    for replay in [(1, 10), (50, 59), (51, 60)], [(1, 10), (34, 43), (1, 30), (51, 60), (52, 61)]:
        tracker.resubscribe(latched=True)
        for number, sent in replay:
            tracker.take(sent, {'source_timestamp': sent, 'publication_sequence_number': number})
    assert taken == [10, 59, 60, 30, 61]


def test_without_numbers_a_replay_brings_no_sample_that_was_missed():
    taken = []
    tracker = make_tracker(taken.append)
    tracker.expect_replays()
    for replay in [10, 12], [10, 11, 12, 13]:
        tracker.resubscribe(latched=True)
        for sent in replay:
            tracker.take(sent, {'source_timestamp': sent})
    assert taken == [10, 12, 13]


def take_from(tracker, *messages):
    """Take (publisher, number) pairs that all were sent at once, so that no rate can help."""
    for publisher, number in messages:
        gid = {'implementation_identifier': 'rmw', 'data': publisher.encode()}
        tracker.take(b'', {
            'source_timestamp': 1, 'publication_sequence_number': number, 'publisher_gid': gid})
    return tracker.losses()


@pytest.mark.parametrize(('messages', 'expected'), [
    ([('a', 5), ('a', 6), ('a', 9)], 2),
    ([('a', 5), ('b', 9), ('a', 6), ('b', 10)], 0),
    ([('a', 5), ('b', 6), ('a', 7), ('b', 7)], 1),  # the one's number fills the other's gap
    ([('a', 5), ('a', 1), ('a', 2)], 0),
])
def test_where_messages_name_their_publisher_no_guess_is_needed(messages, expected):
    tracker = make_tracker()
    assert take_from(tracker, *messages) == ({Code.LOST_IN_QUEUE: expected} if expected else {})
    assert tracker.is_settled


def test_a_named_publishers_loss_across_a_new_subscription():
    tracker = make_tracker()
    take_from(tracker, ('a', 1))
    tracker.resubscribe(latched=False)
    assert take_from(tracker, ('a', 4), ('a', 8)) == {
        Code.LOST_RESUBSCRIBING: 2, Code.LOST_IN_QUEUE: 3}


def test_only_the_publishers_that_were_heard_longest_ago_are_forgotten():
    tracker = make_tracker()
    take_from(tracker, ('gone', 1))
    for n in range(MAX_PUBLISHERS):
        take_from(tracker, ('steady', n), (f'visitor {n}', 1))
    assert take_from(tracker, ('gone', 100), ('steady', MAX_PUBLISHERS + 7)) == {
        Code.LOST_IN_QUEUE: 7}
