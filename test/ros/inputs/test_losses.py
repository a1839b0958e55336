"""No sample is lost uncounted, counted as lost when it was not, or published twice."""

from itertools import count
import signal

import pytest
from rclpy.serialization import serialize_message

from samples import imu


def numbered(robot):
    status = robot.status(where=lambda values: values['converted'] != '0')
    if 'without sequence numbers' in status.values['lost counts']:
        assert 'without sequence numbers' in robot.log
        pytest.skip('this rclpy or middleware gives no sequence numbers')


class Sender:
    """A publisher that counts what it has sent."""

    def __init__(self, robot):
        self._publisher, self.sent = robot.publisher(depth=5000), 0

    def publish(self, message):
        self.sent += 1
        self._publisher.publish(message)


@pytest.mark.parametrize('publishers', [1, 2])
def test_an_overflow_of_the_nodes_queue_is_counted_exactly_or_said_to_be_an_estimate(
    robot, publishers,
):
    node = robot.start()
    senders, received = [Sender(robot) for _ in range(publishers)], robot.listen()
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
    values = robot.status(where=lambda values: values['lost'] != '0').values
    if values['lost counts'] == 'all':
        robot.status(where=lambda values: (
            int(values['converted']) - before + int(values['lost']) == 600 + publishers))
    else:
        assert publishers == 2 and values['lost counts'].startswith('an estimate')
        most = publishers * max(sender.sent for sender in senders)
        assert int(values['converted']) + int(values['lost']) <= most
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
