"""Whatever fails in a running node, the angles go on."""

from itertools import cycle

from builtin_interfaces.msg import Time
from geometry_msgs.msg import Quaternion
import pytest
from rosgraph_msgs.msg import Clock
from visualization_msgs.msg import MarkerArray

from samples import TURN, imu, quaternion, transform, xyz

LAST_STAMP = Time(sec=2 ** 31 - 1, nanosec=10 ** 9)


def breaking(module, name):
    """Return a prelude after which a method of this package raises."""
    return (
        f'import quat_euler_node.{module} as module\n'
        f'module.{name} = lambda *_: 1 / 0\n')


def goes_on(robot, received, sending):
    """Return the last answer after some reports, which show that the node still reviews."""
    for _ in range(2):
        robot.status(sending=sending)
    received.clear()
    return robot.wait(lambda: received, sending)[-1]


@pytest.mark.parametrize(('module', 'name', 'state'), [
    ('monitors.consistency', 'ConsistencyMonitor.observe', 'doubtful: A check of this input'),
    ('ros.inputs.stream', 'Stream._subscription_problems', 'doubtful: A check of this input'),
    ('ros.outputs.marker_topic', 'MarkerTopic._publish', 'OK'),
    ('messages.sample', 'Sample.rates', 'OK'),
    ('ros.respawn', 'Respawn.save', 'OK'),
])
def test_a_bug_is_logged_once_and_only_that_of_a_check_is_a_doubt(robot, module, name, state):
    robot.expected_tracebacks = 1
    robot.start(prelude=breaking(module, name))
    received, sending = robot.listen(), [(robot.publisher(), imu(sec=None))]
    robot.listen('euler/rates')
    robot.listen('euler/markers', MarkerArray)
    robot.wait_for_log('This is a bug in quat_euler_node', sending)
    assert xyz(goes_on(robot, received, sending)) == pytest.approx(TURN)
    assert robot.status(sending=sending).message.startswith(state)


def test_a_chain_with_the_last_stamp_that_there_is(robot, tf2):
    robot.start(topic='tf', parent_frame='odom', child_frame='base')
    link = transform('base')
    link.header.stamp = LAST_STAMP
    answer = robot.answer(tf2.TFMessage(transforms=[link]), 'tf')
    assert answer.header.stamp == LAST_STAMP and xyz(answer) == pytest.approx(TURN)


def test_a_clock_that_alternates_between_two_times(robot):
    robot.start('-r', '/clock:=clock', use_sim_time=True)
    times = cycle([Time(sec=1)] * 3 + [LAST_STAMP] * 3)
    received, pictures = robot.listen(), robot.listen('euler/markers', MarkerArray)
    sending = [
        (robot.publisher(Clock, 'clock'), lambda: Clock(clock=next(times))),
        (robot.publisher(Quaternion), quaternion())]
    robot.wait(lambda: pictures and pictures[-1].markers[-1].lifetime.sec == 3600, sending)
    assert xyz(goes_on(robot, received, sending)) == pytest.approx(TURN)
    robot.wait(lambda: received[-1].header.stamp == LAST_STAMP, sending)
