"""The executor: fair under a flood, quick to stop, and replaceable."""

from contextlib import contextmanager, suppress
from signal import SIGINT, SIGTERM
from subprocess import TimeoutExpired
from threading import Event, Thread

import pytest
from rcl_interfaces.srv import GetParameters
from rclpy.executors import MultiThreadedExecutor, SingleThreadedExecutor
from rclpy.parameter import Parameter
from rclpy.qos import ReliabilityPolicy
from sensor_msgs.msg import Imu

from processes import TIMEOUT
from quat_euler_node.ros.node import QuatEulerNode
from quat_euler_node.ros.runtime import slices
from samples import TURN, TURN_DEG, imu, xyz

FLOOD = 'flood', 'sensor_msgs/Imu', 'orientation'


@pytest.mark.parametrize('is_flooded', [False, True])
@pytest.mark.parametrize('signals', [[SIGINT], [SIGTERM], [SIGINT] * 1000],
                         ids=['SIGINT', 'SIGTERM', 'many'])
def test_a_signal_ends_it_cleanly(robot, signals, is_flooded):
    node = robot.start()
    if is_flooded:
        robot.talker(*FLOOD)
        received = robot.listen(depth=1)
        robot.wait(lambda: received)
    else:
        robot.wait_for_log('reading')
    for number in signals:  # the later ones fall into every stage of the clean-up
        node.send_signal(number)
        with suppress(TimeoutExpired):
            node.wait(0.001)
    assert node.wait(TIMEOUT) == 0


def test_a_flood_starves_no_source_timer_or_service(robot):
    robot.start(sources={'flooded': {'topic': 'orientation'}, 'calm': {}})
    robot.talker(*FLOOD)
    robot.status(source='flooded', where=lambda values: int(values['converted']) > 1000)
    assert xyz(robot.answer(imu(), 'calm', 'calm/euler')) == pytest.approx(TURN)
    (depth,) = robot.call(GetParameters, 'get_parameters', names=['depth']).values
    assert depth.integer_value == 100


def test_unknown_internals_fall_back_to_the_stock_executor(robot):
    node = robot.start(prelude=(
        'from quat_euler_node.ros.runtime import internals\n'
        'internals.implementation_singleton = None'))
    assert xyz(robot.answer(imu())) == pytest.approx(TURN)
    assert 'using the stock executor' in robot.log
    node.terminate()
    assert node.wait(TIMEOUT) == 0


def test_samples_are_taken_between_the_steps_of_a_timer(robot, monkeypatch):
    monkeypatch.setattr(slices, '_SLICE', 0)
    events, publisher = [], robot.publisher()
    robot.node.create_subscription(Imu, 'orientation', lambda _: events.append('sample'), 10)
    robot.wait(publisher.get_subscription_count)

    def steps():
        events.append('begin')
        publisher.publish(imu())
        while 'sample' not in events:
            yield
        events.append('end')

    slices.SlicedTimer(robot.node, 1000, steps)
    robot.wait(lambda: 'end' in events)
    assert events == ['begin', 'sample', 'end']


@contextmanager
def under(executor, robot):
    """Run the node in this process. Yield what tells whether its executor is still alive."""
    node = QuatEulerNode(
        namespace=robot.namespace, parameter_overrides=[Parameter('degrees', value=True)])
    executor.add_node(node)
    done = Event()

    def spin():
        while not done.is_set():
            executor.spin_once(timeout_sec=0.05)

    thread = Thread(target=spin, daemon=True)
    thread.start()
    try:
        yield thread.is_alive
    finally:
        done.set()
        thread.join()
        executor.shutdown()
        node.destroy_node()


def events_executor():
    return pytest.importorskip('rclpy.experimental', reason='it came with Jazzy').EventsExecutor()


@pytest.mark.parametrize('make', [
    SingleThreadedExecutor, lambda: MultiThreadedExecutor(2), events_executor])
def test_the_node_class_works_under_a_users_executor(robot, monkeypatch, make):
    monkeypatch.setattr(slices, '_SLICE', 0)  # so that each step of a review needs the executor
    with under(make(), robot):
        assert xyz(robot.answer(imu(), reliable=False)) == pytest.approx(TURN_DEG)
        robot.status('stale')


def test_subscriptions_may_change_under_a_multi_threaded_executor(robot):
    robot.peer('count', 'orientation', 500)
    received = robot.listen()

    def streams_at(reliability):
        def is_changed():
            assert is_alive()
            found = robot.node.get_subscriptions_info_by_topic('orientation')
            return [info.qos_profile.reliability for info in found] == [reliability]

        robot.wait(is_changed)
        due = len(received) + 20
        robot.wait(lambda: is_changed() and len(received) > due)

    with under(MultiThreadedExecutor(4), robot) as is_alive:
        for _ in range(12):
            streams_at(ReliabilityPolicy.RELIABLE)
            visitor = robot.publisher(reliable=False)
            streams_at(ReliabilityPolicy.BEST_EFFORT)
            robot.node.destroy_publisher(visitor)
    stamps = [(message.header.stamp.sec, message.header.stamp.nanosec) for message in received]
    assert stamps == sorted(set(stamps))
