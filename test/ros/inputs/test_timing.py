"""Age, gaps, rate and silence in a running node. test/monitors holds their thresholds."""

from itertools import count
from time import monotonic

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from geometry_msgs.msg import PoseStamped, Vector3
import numpy as np
import pytest
from rclpy.duration import Duration

from processes import CLI, command
from samples import holding, imu


def stamped(robot, age=0.0, **fields):
    """Return what makes an Imu that was stamped this long ago."""
    def make():
        message = imu(**fields)
        message.header.stamp = (robot.node.get_clock().now() - Duration(seconds=age)).to_msg()
        return message

    return make


def test_old_samples_are_late_and_their_age_shows(robot):
    robot.start(sources={'old': {}, 'allowed': {'topic': 'old', 'max_age': 30}, 'uptime': {}})
    robot.spawn(command(CLI, 'echo', f'{robot.namespace}/old'))
    seconds = count(1)
    sending = [
        (robot.publisher(topic='old'), stamped(robot, 5)),
        (robot.publisher(topic='uptime'), lambda: imu(sec=next(seconds)))]
    status = robot.status('late: Samples are up to 5.', 'old', sending)
    assert status.level == DiagnosticStatus.WARN and 'use_sim_time' in status.message
    status = robot.status('OK', 'allowed', sending, lambda values: float(values['age (s)']) < 5.2)
    assert float(status.values['age (s)']) >= 5
    assert robot.status('OK', 'uptime', sending).values['age (s)'] == 'unknown'
    robot.wait_for_log('/old: late: Samples are up to 5.', sending)
    robot.wait_for_log(' Hz  age 5.', sending)


def test_a_gap_is_counted_and_a_short_stale_spell_is_published(robot):
    robot.start()
    sending = [(robot.publisher(), stamped(robot))]
    before = robot.status('OK', sending=sending, where=lambda v: int(v['converted']) > 100).values
    reports = robot.listen('/diagnostics', DiagnosticArray)
    robot.status('OK', sending=sending)
    start = monotonic()
    robot.wait_for_log('no sample came for')  # and the very next tick ends that state
    silence = monotonic() - start
    status = robot.status('dropping samples: The input had a gap', sending=sending)
    assert int(status.values['gaps']) > int(before['gaps'])
    assert float(status.values['longest gap (s)']) == pytest.approx(silence, abs=0.5)
    assert any(
        each.message.startswith('stale') and each.name.startswith(robot.namespace[1:])
        for report in reports for each in report.status)
    robot.wait_for_log('had a gap of', sending)
    robot.status('OK', sending=sending)


def test_a_rate_that_falls_is_a_warning(robot):
    robot.start()
    fast = robot.peer('count', 'orientation', 200)
    robot.status(where=lambda values: int(values['converted']) > 700)
    robot.peer('count', 'orientation', 5)
    robot.status(where=lambda values: values['publishers'] == '2')
    fast.terminate()
    assert robot.status('Hz to 5.').level == DiagnosticStatus.WARN


def test_events_and_a_parked_latched_pose_are_ok_while_another_input_goes_stale(robot):
    robot.start(sources={'goal': {'max_age': 'none'}, 'amcl': {}, 'plain': {'topic': 'goal'}})
    goal = robot.publisher(PoseStamped, 'goal')
    amcl = robot.publisher(PoseStamped, 'amcl', latched=True)
    received, pose = robot.listen('plain/euler'), holding(PoseStamped, 'pose.orientation')
    pose.header.stamp.sec = pose.header.stamp.nanosec = 0
    timer = robot.node.create_timer(0.2, lambda: (amcl.publish(pose), goal.publish(pose)))
    robot.wait(lambda: len(received) > 12)
    timer.cancel()
    assert 'set max_age to none' in robot.status('stale', 'plain').message
    assert [robot.status(source=name).level for name in ('goal', 'amcl')] == [
        DiagnosticStatus.OK] * 2
    assert '/amcl: The input has stopped' not in robot.log


def test_a_driver_that_repeats_itself_and_a_doubled_publisher_are_doubtful(robot):
    robot.start(sources={'stuck': {}, 'twice': {}})
    rng, received = np.random.default_rng(0), robot.listen('stuck/euler')
    stuck, twins = robot.publisher(topic='stuck'), [robot.publisher(topic='twice') for _ in 'ab']
    fields = {}

    def noisy():
        for name, mean in ('angular_velocity', (0, 0, 0.02)), ('linear_acceleration', (0, 0, 9.8)):
            fields[name] = Vector3(**dict(zip('xyz', rng.normal(mean, 0.01), strict=True)))
        fields['degrees'] = rng.normal(0, 0.01, 3)
        return stamped(robot, **fields)()

    def twice():
        message = stamped(robot)()
        twins[0].publish(message)
        return message

    robot.wait(lambda: len(received) > 50, [(stuck, noisy)])
    sending = [(stuck, stamped(robot, **fields)), (twins[1], twice)]
    robot.status('doubtful: The samples come more than once', 'twice', sending)
    robot.status('doubtful: The driver repeats its last message', 'stuck', sending)
