"""Chains, mounts and named bodies in a running node."""

from itertools import count

from diagnostic_msgs.msg import DiagnosticStatus
from geometry_msgs.msg import Pose
from nav_msgs.msg import Odometry
import pytest
from std_srvs.srv import Trigger
from visualization_msgs.msg import MarkerArray

from processes import CLI, command
from quat_euler_node.monitors.clock import LiveClock
from quat_euler_node.ros.inputs.tf import TfInputs
from quat_euler_node.settings import Settings
from samples import TURN_DEG, holding, imu, quaternion, transform, xyz


class Tf:
    """The TF topics of a robot, in its namespace."""

    def __init__(self, robot, tf2):
        self._robot, self._type, self._seconds = robot, tf2.TFMessage, count(1)
        self._dynamic = robot.publisher(self._type, 'tf')

    def start(self, **parameters):
        remappings = '-r', '/tf:=tf', '-r', '/tf_static:=tf_static'
        return self._robot.start(*remappings, degrees=True, **parameters)

    def fix(self, parent, child, degrees, publisher=None):
        publisher = publisher or self._robot.publisher(
            self._type, 'tf_static', latched=True, depth=1)
        publisher.publish(self._type(transforms=[transform(child, degrees, frame=parent)]))
        return publisher

    def sending(self, *links):
        def message():
            sec = next(self._seconds)
            transforms = [transform(child, (turn, 0, 0), sec, up) for up, child, turn in links]
            for each in transforms:
                each.transform.translation.x = 1.0
            return self._type(transforms=transforms)

        return [(self._dynamic, message)]


@pytest.fixture
def tf(robot, tf2):
    return Tf(robot, tf2)


def last_is(received, angles):
    return lambda: received and xyz(received[-1]) == pytest.approx(angles, abs=1e-9)


def test_echo_finds_the_tf_of_its_inputs_namespace(robot, tf):
    tf.fix('base', 'imu_link', (15, 0, 0))
    robot.spawn(command(CLI, 'echo', f'{robot.namespace}/imu/data', '--body-frame', 'base'))
    message = imu(q=(0, 0, 0, 1))
    message.header.frame_id = 'imu_link'
    robot.wait_for_log('heading  -15.00', [(robot.publisher(topic='imu/data'), message)])


def test_sources_share_remapped_tf_whose_static_links_come_late_and_change(robot, tf):
    tf.fix('base', 'lidar', (5, 0, 0))
    tf.start(sources={
        'a': {'topic': 'orientation', 'parent_frame': 'map', 'child_frame': 'lidar'},
        'b': {'topic': 'orientation', 'parent_frame': 'lidar', 'child_frame': 'odom'}})
    a, b = robot.listen('a/euler'), robot.listen('b/euler')
    markers = robot.listen('a/euler/markers', MarkerArray)
    sending = tf.sending(('odom', 'base', 20))
    robot.wait(last_is(b, (-25, 0, 0)), sending)
    status = robot.status('waiting for a publisher: The frame map is not in TF', 'a', sending)
    assert status.level == DiagnosticStatus.WARN and 'nearest' not in status.message
    publisher = tf.fix('map', 'odom', (10, 0, 0))
    robot.wait(last_is(a, (35, 0, 0)), sending)
    tf.fix('map', 'odom', (90, 0, 0), publisher)
    robot.wait(last_is(a, (115, 0, 0)), sending)
    markers.clear()
    body = next(m for m in robot.wait(lambda: markers[1:], sending)[0].markers if m.ns == 'body')
    assert xyz(body.pose.position) == pytest.approx((0, 1, 0), abs=1e-9)
    assert body.header.frame_id == a[-1].header.frame_id == 'map'
    assert robot.status('OK', 'a', sending).values['lost'] == '0'
    robot.wait(
        lambda: [robot.node.count_subscribers(topic) for topic in ('tf', 'tf_static')] == [1, 1])


def test_tf_is_not_read_with_the_qos_of_a_source_that_does_not_use_it(robot, tf):
    tf.start(sources={
        'imu': {'reliability': 'best_effort', 'depth': 1},
        'chain': {'topic': 'orientation', 'parent_frame': 'map', 'child_frame': 'base'}})
    status = robot.status('OK', 'chain', tf.sending(('map', 'base', 1)))
    assert status.values['qos'] == 'reliable, volatile'


def test_only_a_chain_s_own_depth_applies_to_tf(robot):
    trees = TfInputs(robot.node, LiveClock(int, bool, str))
    first = trees.of(Settings(body_frame='base', depth=1))
    assert trees.of(Settings(parent_frame='map')) is first
    assert trees.of(Settings(parent_frame='map', depth=1)) is not first


def test_static_publishers_that_disagree_are_a_doubt_until_one_is_stopped(robot, tf):
    tf.fix('base', 'imu', (0, 0, 0))
    second = tf.fix('base', 'imu', (180, 0, 0))
    tf.start(parent_frame='base', child_frame='imu')
    received = robot.listen(latched=True)
    status = robot.status('doubtful')
    assert 'Two static publishers give base → imu rotations that are 180° apart' in status.message
    robot.node.destroy_publisher(second)
    robot.status('OK')
    robot.wait(last_is(received, (0, 0, 0)))


def test_a_static_publisher_that_restarts_after_a_crash_is_no_doubt(robot, tf):
    def subscribers():
        return robot.node.count_subscribers('tf_static')

    crashed = robot.peer(module='ros.inputs.static_publisher')
    tf.start(parent_frame='base', child_frame='imu')
    received = robot.listen(latched=True)
    robot.wait(last_is(received, (10, 0, 0)))
    # The node may have discovered the peer before the robot has, and a dead one is never found.
    robot.wait(lambda: robot.node.count_publishers('tf_static') == 1)
    crashed.kill()
    tf.fix('base', 'imu', (20, 0, 0))
    robot.wait(lambda: subscribers() == 2)  # while the node asks the publishers again
    robot.wait(lambda: subscribers() == 1)
    assert robot.node.count_publishers('tf_static') == 2
    # A killed peer can block Fast DDS for seconds, and the node then rightly says `stalled`.
    assert robot.status('OK').message == 'OK' and last_is(received, (20, 0, 0))()
    assert 'doubtful' not in robot.log


def test_a_static_chain_is_latched_and_stays_ok(robot, tf):
    tf.fix('base', 'mast', (10, 0, 0))
    tf.fix('mast', 'camera', (0, 20, 0))
    robot.start(topic='tf', parent_frame='base', child_frame='camera', degrees=True)
    for _ in range(3):
        status = robot.status('OK')
    received = robot.listen(latched=True)
    robot.wait(last_is(received, (10, 20, 0)))
    assert status.values['converted'] == '1'
    assert robot.call(Trigger, 'tare').success
    robot.wait(last_is(received, (0, 20, 0)))


def test_a_link_that_stops_is_named(robot, tf):
    tf.start(parent_frame='map', child_frame='base')
    robot.status('OK', sending=tf.sending(('map', 'odom', 1), ('odom', 'base', 2)))
    status = robot.status('stale', sending=tf.sending(('odom', 'base', 2)))
    assert 'map → odom has stopped' in status.message


def test_no_angles_come_until_the_mount_is_known(robot, tf):
    tf.start(body_frame='base')
    received, markers = robot.listen(), robot.listen('euler/markers', MarkerArray)
    sending = [(robot.publisher(), imu(sec=None))]
    robot.status('The mount of imu_link in base is awaited', sending=sending)
    assert not received
    publisher = tf.fix('base', 'imu_link', (0, 0, -10))
    robot.wait(last_is(received, (40, 20, 0)), sending)
    body = robot.wait(
        lambda: [m for got in markers for m in got.markers if m.ns == 'body'], sending)[0]
    assert body.header.frame_id == 'base'
    assert abs(body.pose.orientation.w) == pytest.approx(1)
    tf.fix('base', 'imu_link', (0, 0, 0), publisher)
    robot.wait(last_is(received, TURN_DEG), sending)
    robot.status('OK', sending=sending)


def test_a_latched_sample_waits_for_its_mount_by_its_child_frame(robot, tf):
    message = holding(Odometry, 'pose.pose.orientation')
    message.child_frame_id = 'camera'
    robot.publisher(Odometry, latched=True).publish(message)
    tf.start(body_frame='base')
    received = robot.listen(latched=True)
    robot.status('The mount of camera in base is awaited')
    publisher = tf.fix('camera', 'base', (0, 0, 10))
    robot.wait(last_is(received, (40, 20, 0)))
    tf.fix('camera', 'base', (0, 0, 0), publisher)
    robot.wait(last_is(received, TURN_DEG))


def test_a_mount_that_moves_is_refused(robot, tf):
    tf.start(body_frame='base')
    sending = [(robot.publisher(), imu(sec=None)), *tf.sending(('base', 'imu_link', 0))]
    assert 'set parent_frame' in robot.status('misconfigured', sending=sending).message


def test_a_frame_on_the_static_topic_is_pointed_to(robot, tf):
    tf.fix('base', 'lidar', (5, 0, 0))
    tf.start(topic='/tf', child_frame='lidar')
    robot.status(f'it is on {robot.namespace}/tf_static', sending=tf.sending(('a', 'b', 0)))


def test_a_body_is_followed_by_name(robot, custom):
    robot.start(child_frame='b', degrees=True)
    publisher, received = robot.publisher(custom.Models), robot.listen()
    poses = {'a': Pose(), 'b': Pose(orientation=quaternion())}
    robot.wait(lambda: len(received) > 9, [
        (publisher, custom.Models(name=[*names], pose=[poses[name] for name in names]))
        for names in ('ab', 'b', 'a', 'ba')])
    assert all(xyz(message) == pytest.approx(TURN_DEG) for message in received)


def test_echo_lists_the_frames_and_follows_a_chain(robot, tf2):
    publisher, seconds = robot.publisher(tf2.TFMessage, '/tf'), count(1)
    sending = [(publisher, lambda: tf2.TFMessage(transforms=[transform('b', sec=next(seconds))]))]
    robot.spawn(command(CLI, 'echo', '--parent-frame', 'odom', '--child-frame', 'b'))
    robot.wait_for_log('heading   40.00', sending)
    robot.spawn(command(CLI, 'echo'))
    robot.wait_for_log('\n  odom\n    b\n', sending)
