"""`euler/fault`, `on_fault` and the reset services of a running node."""

from itertools import count
import os

import pytest
from std_msgs.msg import Bool, Float64
from std_srvs.srv import Trigger
from visualization_msgs.msg import MarkerArray

from quat_euler_node.pipeline.respawn import FRESH, VARIABLE
from samples import imu

LEVEL, TIPPED = imu((10, 0, 0), sec=None), imu((20, 0, 60), sec=None)
LIMITED = {'max_tilt_deg': 30, 'check': False, 'degrees': True}


def becomes(robot, faults, value, *sending):
    """Wait until a new message on euler/fault has a value."""
    faults.clear()
    robot.wait(lambda: faults and faults[-1].data is value, sending)


def stays(robot, faults, value, *sending):
    faults.clear()
    robot.wait(lambda: len(faults) >= 6, sending)
    assert {message.data for message in faults} == {value}


def test_the_fault_follows_the_input_and_is_true_before_and_after(robot):
    node = robot.start('-r', 'euler:=angles', **LIMITED)
    faults, received = robot.listen('angles/fault', Bool), robot.listen('angles')
    stays(robot, faults, True)
    publisher = robot.publisher()
    becomes(robot, faults, False, (publisher, LEVEL))
    becomes(robot, faults, True, (publisher, TIPPED))
    received.clear()
    assert robot.wait(lambda: received, [(publisher, TIPPED)])[-1].vector.z == pytest.approx(60)
    becomes(robot, faults, False, (publisher, LEVEL))
    node.terminate()
    robot.wait(lambda: faults[-1].data, [(publisher, LEVEL)])


def test_the_fault_keeps_coming_while_simulated_time_stands_still(robot):
    robot.start('-r', '/clock:=clock', use_sim_time=True)
    stays(robot, robot.listen('euler/fault', Bool), True)


def test_withhold_publishes_only_the_fault_and_the_markers(robot):
    robot.start(on_fault='withhold', **LIMITED)
    publisher, faults = robot.publisher(), robot.listen('euler/fault', Bool)
    angles, headings = robot.listen(), robot.listen('euler/heading', Float64)
    pictures = robot.listen('euler/markers', MarkerArray)
    robot.status('max_tilt_deg is 30', sending=[(publisher, TIPPED)])
    pictures.clear()
    stays(robot, faults, True, (publisher, TIPPED))
    robot.wait(lambda: pictures, [(publisher, TIPPED)])
    assert angles == headings == []
    robot.wait(lambda: angles and headings, [(publisher, LEVEL)])
    assert (angles[0].vector.x, headings[0].data) == pytest.approx((10, 10))


def test_withhold_lets_the_one_sample_of_a_latched_input_through(robot):
    robot.publisher(latched=True).publish(LEVEL)
    robot.start(on_fault='withhold', **LIMITED)
    robot.status('OK')
    angles = robot.listen(latched=True)
    assert robot.wait(lambda: angles)[0].vector.x == pytest.approx(10)


def test_stop_stays_through_a_respawn_until_that_source_is_reset(robot, tmp_path):
    (tmp_path / 'state').write_text(FRESH)
    options = {
        'env': os.environ | {VARIABLE: str(tmp_path / 'state')}, 'on_fault': 'stop',
        'sources': {'a': {'topic': 'imu'}, 'b': {'topic': 'imu'}}, **LIMITED}
    node, publisher, seconds = robot.start(**options), robot.publisher(topic='imu'), count(1)
    level = publisher, lambda: imu((10, 0, 0), sec=next(seconds))
    a, b = robot.listen('a/euler/fault', Bool), robot.listen('b/euler/fault', Bool)
    becomes(robot, a, False, level)
    becomes(robot, b, False, level)
    publisher.publish(TIPPED)
    robot.status('stays until a reset', 'b', [level])
    node.kill()
    node.wait()
    robot.start(**options)
    robot.wait_for_log('carrying on after a respawn')
    angles = robot.listen('b/euler')
    status = robot.status('doubtful: on_fault is stop', 'b', [level])
    assert 'The tilt of the body is 60.0°' in status.message
    assert robot.call(Trigger, 'a/reset', [level]).message.startswith('a: reset')
    becomes(robot, a, False, level)
    stays(robot, b, True, level)
    assert angles == []
    assert robot.call(Trigger, 'reset', [level]).success
    assert robot.wait(lambda: angles, [level])[0].vector.x == pytest.approx(10)
