"""A backlog is published in bursts: all of it, in order, and with nothing left waiting."""

from signal import SIGCONT, SIGSTOP
from time import monotonic

import pytest
import rclpy
from rclpy.duration import Duration
from sensor_msgs.msg import Imu
from std_msgs.msg import Float64

from inputs import FakeClock, reader
from processes import TIMEOUT
from quat_euler_node.pipeline.input import Input
from quat_euler_node.ros.outputs.topics import OutputContext, Outputs
from quat_euler_node.ros.runtime import internals
from quat_euler_node.ros.runtime.executor import spin
from quat_euler_node.ros.runtime.outbox import Outbox
from quat_euler_node.settings import Settings
from robot import qos
from samples import imu
from timeline import packed_imu


def test_it_publishes_at_once_unless_it_holds():
    outbox, published = Outbox(), []
    outbox.send(published.append, 'before')
    outbox.hold()
    outbox.send(published.append, 'held')
    assert published == ['before']
    outbox.release()
    assert published == ['before', 'held']
    outbox.send(published.append, 'after')
    assert published == ['before', 'held', 'after']


def test_a_burst_has_at_most_ten_messages():
    outbox, published, counts = Outbox(), [], []
    outbox.hold()
    for number in range(25):
        outbox.send(published.append, number)
        counts.append(len(published))
    assert counts == [0] * 9 + [10] * 10 + [20] * 6
    outbox.release()
    assert published == list(range(25))


def test_in_a_round_the_angles_of_all_inputs_go_before_the_optional_outputs():
    outbox, published = Outbox(), []
    outbox.begin_round()
    for name in 'ab':
        outbox.send(published.append, f'{name} angles')
        outbox.send_optional(published.append, f'{name} rates')
        outbox.release()
    outbox.end_round()
    outbox.send_optional(published.append, 'at once')
    assert published == ['a angles', 'b angles', 'a rates', 'b rates', 'at once']
    outbox.begin_round()
    for number in range(15):
        outbox.send_optional(published.append, number)
    assert published[5:] == list(range(10))


def test_the_executor_holds_only_what_follows_the_first_message(robot, monkeypatch):
    monkeypatch.setattr(internals, '_SLICE_NS', TIMEOUT * 10**9)  # so that load cannot end one
    node, outbox, events = rclpy.create_node('relay', namespace=robot.namespace), Outbox(), []

    def relay(message):
        events.append(f'take {message.data:g}')
        outbox.send(events.append, f'publish {message.data:g}')

    node.create_subscription(Float64, 'numbers', relay, qos())
    publisher = robot.publisher(Float64, 'numbers')
    robot.wait(publisher.get_subscription_count)
    for number in 1.0, 2.0, 3.0:
        publisher.publish(Float64(data=number))
    robot.wait(lambda: publisher.wait_for_all_acked(Duration(seconds=1)))
    deadline = monotonic() + TIMEOUT
    spin([node], until=lambda: 'take 3' in events or monotonic() > deadline, outbox=outbox)
    assert events == ['take 1', 'publish 1', 'take 2', 'take 3', 'publish 2', 'publish 3']


def test_what_is_held_is_published_before_the_outputs_are_latched(robot):
    settings, outbox = Settings(degrees=True), Outbox()
    outputs = Outputs(OutputContext(robot.node, outbox, None, 1), 'euler', settings, id)
    source = Input(settings, outputs.publish, FakeClock())
    source.topic.attach(reader(Imu, settings))
    received = robot.listen()
    robot.wait(outputs.euler.subscribers)
    outbox.hold()
    source.topic.feed(packed_imu(heading=30))
    outputs.latch()
    outbox.release()
    assert robot.wait(lambda: received)[0].vector.x == pytest.approx(30)


def test_a_backlog_comes_out_complete_and_in_order_on_every_topic(robot):
    node = robot.start(degrees=True)
    publisher, angles = robot.publisher(), robot.listen()
    headings = robot.listen('euler/heading', Float64)
    robot.wait(lambda: headings, [(publisher, imu())])
    robot.connect(publisher, angles)
    node.send_signal(SIGSTOP)
    sent = range(100, 137)  # which leaves the last burst incomplete
    for number in sent:
        publisher.publish(imu((number, 0, 0), sec=number))
    node.send_signal(SIGCONT)
    robot.wait(lambda: len(angles) == len(sent) and round(headings[-1].data) == sent[-1])
    assert [message.header.stamp.sec for message in angles] == list(sent)
    assert [message.vector.x for message in angles] == pytest.approx(sent)
    assert [message.data for message in headings[-len(sent):]] == pytest.approx(sent)
