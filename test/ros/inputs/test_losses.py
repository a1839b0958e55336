"""No sample is lost uncounted, counted as lost when it was not, or published twice."""

from itertools import count
import signal

import pytest
from rclpy.serialization import serialize_message

from quat_euler_node.problems import Code
from quat_euler_node.ros.inputs.sequences import SequenceTracker
from samples import imu


def numbered(robot):
    status = robot.status(where=lambda values: values['converted'] != '0')
    if status.values['lost counts'] != 'all':
        assert 'without sequence numbers' in robot.log
        pytest.skip('this rclpy or middleware gives no sequence numbers')


@pytest.mark.parametrize('publishers', [1, 2])
def test_an_overflow_of_the_nodes_queue_is_counted_exactly(robot, publishers):
    node = robot.start()
    senders, received = [robot.publisher(depth=5000) for _ in range(publishers)], robot.listen()
    for sender in senders:
        robot.connect(sender, received)
    numbered(robot)
    before = int(robot.status().values['converted'])
    node.send_signal(signal.SIGSTOP)
    data = serialize_message(imu(sec=10))
    for n in range(600):
        senders[n % publishers].publish(data)
    node.send_signal(signal.SIGCONT)
    for sec, sender in enumerate(senders, 20):  # a gap shows only in what follows it
        robot.status()
        sender.publish(imu(sec=sec))
        robot.wait(lambda sec=sec: any(message.header.stamp.sec == sec for message in received))
    status = robot.status(where=lambda values: (
        int(values['converted']) - before + int(values['lost']) == 600 + publishers))
    assert int(status.values['lost']) > 0
    robot.wait_for_log('own queue overflowed. Raise its depth setting')


def test_what_the_middleware_lost_is_not_counted_twice(robot):
    node = robot.start()
    publisher, received = robot.publisher(reliable=False), robot.listen()
    robot.connect(publisher, received)
    numbered(robot)
    before, data = int(robot.status().values['converted']), serialize_message(imu())
    node.send_signal(signal.SIGSTOP)
    for _ in range(20_000):
        publisher.publish(data)
    node.send_signal(signal.SIGCONT)
    robot.status()
    publisher.publish(data)
    values = robot.status(where=lambda values: (
        int(values['converted']) - before + int(values['lost']) == 20_001)).values
    assert int(values['lost by middleware']) > 0


def test_publishers_that_come_late_go_and_restart_cause_no_count(robot):
    early = robot.publisher()
    for _ in range(50):
        early.publish(imu())
    robot.start()
    received = robot.listen()
    for _ in range(3):
        others = [robot.publisher(), robot.publisher()]
        received.clear()
        robot.wait(lambda: len(received) > 60, [(sender, imu()) for sender in (early, *others)])
        for sender in others:
            robot.node.destroy_publisher(sender)
    status = robot.status(sending=[(early, imu())], where=lambda v: v['publishers'] == '1')
    assert status.values['lost'] == robot.status().values['lost'] == '0'


def test_no_change_of_subscription_repeats_a_sample(robot):
    robot.start()
    latched, received, numbers = robot.publisher(latched=True), robot.listen(), count(10)
    sending = [(latched, lambda: imu(sec=next(numbers)))]

    def stream_until(qos):
        robot.status(sending=sending, where=lambda values: values['qos'] == qos)
        due = len(received) + 20
        robot.wait(lambda: len(received) > due, sending)

    stream_until('reliable, transient_local')
    for policies in {}, {'reliable': False, 'latched': True}:
        visitor = robot.publisher(**policies)
        stream_until('best_effort, transient_local' if policies else 'reliable, volatile')
        robot.node.destroy_publisher(visitor)
        robot.publisher(latched=True)
        stream_until('reliable, transient_local')
    stamps = [message.header.stamp.sec for message in received]
    assert stamps == sorted(set(stamps))


def lost(*rounds):
    """Return the losses after rounds of (publishers, newcomers, [(number, time sent), ...])."""
    tracker = SequenceTracker(lambda _: None)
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


def test_a_replay_with_holes_brings_nothing_old_but_a_new_publishers_sample():
    taken = []
    tracker = SequenceTracker(taken.append)
    tracker.expect_replays()
    for replay in [(1, 10), (50, 59), (51, 60)], [(1, 10), (34, 43), (1, 30), (51, 60), (52, 61)]:
        tracker.resubscribe(latched=True)
        for number, sent in replay:
            tracker.take(sent, {'source_timestamp': sent, 'publication_sequence_number': number})
    assert taken == [10, 59, 60, 30, 61]


def test_without_numbers_a_replay_brings_no_sample_that_was_missed():
    taken = []
    tracker = SequenceTracker(taken.append)
    tracker.expect_replays()
    for replay in [10, 12], [10, 11, 12, 13]:
        tracker.resubscribe(latched=True)
        for sent in replay:
            tracker.take(sent, {'source_timestamp': sent})
    assert taken == [10, 12, 13]
