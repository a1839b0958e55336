"""Every state of an input shows on /diagnostics, and ends when its cause does."""

import signal

from diagnostic_msgs.msg import DiagnosticStatus
from nav_msgs.msg import Odometry
import pytest
from rclpy.serialization import serialize_message
from rclpy.utilities import get_rmw_implementation_identifier
from std_msgs.msg import String

from samples import imu


def test_each_fault_shows_and_clears(robot):
    robot.start()
    assert robot.status('waiting for a publisher').level == DiagnosticStatus.WARN

    wrong = robot.publisher(String)
    assert robot.status('misconfigured: std_msgs/msg/String').level == DiagnosticStatus.ERROR
    robot.node.destroy_publisher(wrong)

    publisher = robot.publisher(reliable=False)
    good, zero = [(publisher, imu(sec=None))], [(publisher, imu(q=(0, 0, 0, 0)))]
    status = robot.status('OK', sending=good, where=lambda values: float(values['rate (Hz)']) > 0)
    assert status.level == DiagnosticStatus.OK
    assert status.values['type'] == 'sensor_msgs/msg/Imu'
    assert status.values['qos'] == 'best_effort, volatile'
    assert status.values['at pole'] == 'false'

    status = robot.status('dropping samples: orientation is all zeros', sending=good + zero)
    assert status.level == DiagnosticStatus.WARN
    robot.status('OK', sending=good)
    status = robot.status('stale')
    assert (status.level, status.values['rate (Hz)']) == (DiagnosticStatus.ERROR, '0.0')
    robot.status('OK', sending=good)
    robot.node.destroy_publisher(publisher)
    robot.status('waiting for a publisher')
    assert 'The input has stopped' in robot.log


def test_counts(robot):
    robot.start()
    publisher = robot.publisher(latched=True)
    for q, times in (
        ((0, 0, 0, 1.009), 1), ((0, 0, 0, 0), 2), ((0, 0, float('inf'), 1), 3),
        ((0, 0, 0, 1e-200), 2), ((0, 1, 0, 1), 2),
    ):
        for _ in range(times):
            publisher.publish(imu(q=q))
    values = robot.status(where=lambda values: values['converted'] == '5').values
    assert values.items() >= {
        'dropped': '5', 'dropped: zero': '2', 'dropped: non-finite': '3',
        'dropped: no orientation': '0', 'length off by over 1%': '4', 'at pole': 'true',
    }.items()
    assert 'off by over 1%' in robot.log


def test_messages_that_the_middleware_lost(robot):
    if 'cyclone' in get_rmw_implementation_identifier():
        pytest.skip('Cyclone DDS reports no loss of best-effort messages')
    node = robot.start()
    publisher, received = robot.publisher(reliable=False), robot.listen()
    robot.wait(lambda: received, [(publisher, imu())])
    data = serialize_message(imu())
    node.send_signal(signal.SIGSTOP)
    for _ in range(20_000):  # far more than the transport can hold
        publisher.publish(data)
    node.send_signal(signal.SIGCONT)
    status = robot.status('The middleware lost', sending=[(publisher, imu())])
    assert int(status.values['lost by middleware']) > 0


def test_with_no_input_the_log_suggests_topics(robot):
    robot.publisher(topic='imu/data')
    robot.publisher(Odometry, 'odom')
    robot.publisher(String, 'chatter')
    robot.start()
    robot.wait_for_log(f'{robot.namespace}/imu/data (sensor_msgs/msg/Imu)')
    robot.wait_for_log(f'{robot.namespace}/odom (nav_msgs/msg/Odometry)')
    assert 'no input has come' in robot.log and 'chatter' not in robot.log


def test_the_topic_that_is_being_read_is_not_suggested(robot):
    robot.publisher()
    robot.start()
    robot.wait_for_log('no input has come, although the topic has a publisher')
    assert f'{robot.namespace}/orientation (' not in robot.log
