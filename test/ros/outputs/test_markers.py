"""The picture is true, and obeys rviz2's rules."""

from functools import partial
import math
from pathlib import Path
from time import monotonic

from geometry_msgs.msg import Point, PoseStamped, Quaternion
import numpy as np
import pytest
from rclpy.serialization import serialize_message
from transforms3d.quaternions import quat2mat
from visualization_msgs.msg import Marker, MarkerArray
import yaml

from inputs import make_input
from quat_euler_node.ros.outputs.markers import markers
from rotations import CODES, NAMED, random_quaternions
from samples import header, imu, quaternion, xyz

approx = partial(pytest.approx, abs=1e-9)


def draw(message, frame='', **values):
    source = make_input(type(message), **values)
    source.topic.feed(serialize_message(message))
    return markers(source.last, frame, 1.5).markers


def matrix(q):
    return quat2mat([q.w, q.x, q.y, q.z])


def body(picture):
    return next(marker for marker in picture if marker.ns == 'body').pose


def arcs(picture):
    """Return the first and last direction of each arc, in the marker frame."""
    ends = np.array([
        [matrix(marker.pose.orientation) @ xyz(marker.points[n]) for n in (0, -1)]
        for marker in picture if marker.type == Marker.LINE_STRIP])
    return ends / np.linalg.norm(ends, axis=-1, keepdims=True)


def texts(picture):
    return [marker.text for marker in picture if marker.text and marker.action == Marker.ADD]


@pytest.mark.parametrize('convention', [*NAMED, *CODES])
def test_the_arcs_end_on_the_bodys_axes(convention):
    code = 'rzyx' if convention in NAMED else convention
    sequence = code[1:] if code[0] == 'r' else code[:0:-1]
    for q in random_quaternions(3):
        picture = draw(imu(q=q), convention=convention)
        axes = dict(zip('xyz', matrix(quaternion(q=q)).T, strict=True))
        _, middle, inner = arcs(picture)
        assert matrix(body(picture).orientation) == approx(matrix(quaternion(q=q)))
        assert middle[1] == approx(axes[sequence[2]])
        assert inner[1] == approx(-axes[sequence[1]])


@pytest.mark.parametrize(('axes', 'world', 'own'), [
    ('unity', [(0, -1, 0), (0, 0, 1), (1, 0, 0)], [(0, -1, 0), (0, 0, 1), (1, 0, 0)]),
    ('unreal', np.diag([1, -1, 1]), np.diag([1, -1, 1])),
])
def test_a_left_handed_source_is_drawn_in_right_handed_axes(axes, world, own):
    message = PoseStamped(header=header())
    message.pose.position, message.pose.orientation = Point(x=1.0, y=2.0, z=3.0), quaternion()
    pose = body(draw(message, axes=axes))
    assert xyz(pose.position) == approx(np.transpose(world) @ (1, 2, 3))
    assert matrix(pose.orientation) == approx(np.transpose(world) @ matrix(quaternion()) @ own)


@pytest.mark.parametrize(('values', 'zero', 'heading'), [
    ({}, (1, 0, 0), 40),
    ({'convention': 'aviation'}, (0, 1, 0), 50),
    ({'heading_offset_deg': 90, 'degrees': True}, (0, -1, 0), 130),
])
def test_the_arcs_start_at_their_zero_and_follow_each_other(values, zero, heading):
    picture = draw(imu((40, 20, -10)), **values)
    outer, middle, inner = arcs(picture)
    assert outer[0] == approx(zero)
    level_nose = math.cos(math.radians(40)), math.sin(math.radians(40)), 0
    assert outer[1] == approx(level_nose) and middle[0] == approx(level_nose)
    assert (inner[0][2], middle[1][2]) == approx((0, math.sin(math.radians(20))))
    assert {f'heading {heading}.0 deg', 'attitude 20.0 deg', 'bank -10.0 deg'} <= {*texts(picture)}


def test_a_pole_has_a_sign_that_is_taken_down_again():
    assert 'POLE: bank is held at 0' in texts(draw(imu((0, 90, 0))))
    (sign,) = (marker for marker in draw(imu((0, 89, 0))) if marker.ns == 'pole')
    assert sign.action == Marker.DELETE


def test_a_pose_is_drawn_at_its_position_in_the_frames_own_axes():
    pose = PoseStamped(header=header(frame='map_ned'))
    pose.pose.position = Point(x=1.0, y=2.0, z=-3.0)
    own, other = (body(draw(pose, frame, axes='ned')) for frame in ('', 'world'))
    assert xyz(own.position) == (1, 2, -3)
    assert matrix(own.orientation) == approx(np.diag([1, -1, -1]))  # nose north, top towards -z
    assert xyz(other.position) == approx((2, 1, 3))
    assert matrix(other.orientation)[:, 0] == approx((0, 1, 0))


@pytest.mark.parametrize(('message', 'frame', 'expected'), [
    (imu((0, 0, 0), frame='/imu_link'), '', 'imu_link'),
    (imu((180, -90, 0)), 'map', 'map'),
    (Quaternion(w=1e-300), '', 'world'),
    (PoseStamped(), '', 'world'),
])
def test_rviz2s_rules(message, frame, expected):
    if isinstance(message, PoseStamped):
        message.pose.position.x = math.nan
    picture = draw(message, frame)
    assert len({(marker.ns, marker.id) for marker in picture}) == len(picture)
    for marker in picture:
        assert marker.header.frame_id == expected
        assert min(xyz(marker.scale)) > 0 and marker.color.a > 0 and marker.lifetime.sec > 0
        assert np.isfinite([xyz(point) for point in (marker.pose.position, *marker.points)]).all()
        q = marker.pose.orientation
        assert math.hypot(q.x, q.y, q.z, q.w) == approx(1)
        assert marker.text.isascii()
        if marker.type == Marker.TRIANGLE_LIST:
            assert len(marker.colors) == len(marker.points) > 0 == len(marker.points) % 3


def test_markers_are_limited_and_end_on_the_last_sample(robot):
    robot.start(marker_frame='/site')
    publisher, received = robot.publisher(), robot.listen()
    pictures = robot.listen('euler/markers', MarkerArray)
    start = monotonic()
    robot.wait(lambda: pictures, [(publisher, imu())])
    robot.connect(publisher, received)
    for n in range(1, 91):
        publisher.publish(imu((n, 0, 0)))
    robot.wait(lambda: 'heading 90.0 deg' in texts(pictures[-1].markers))
    assert len(pictures) <= 20 * (monotonic() - start) + 1
    assert pictures[-1].markers[0].header.frame_id == 'site'
    count = len(pictures)
    robot.status('stale')
    assert len(pictures) == count


def test_the_rviz_config_has_what_rviz2_needs():
    config = yaml.safe_load((Path(__file__).parents[3] / 'config/quat_euler.rviz').read_text())
    manager = config['Visualization Manager']
    assert config['Panels'] and manager['Class'] == '' and manager['Enabled'] and manager['Value']
    assert manager['Views'] and manager['Tools'] and manager['Global Options']['Fixed Frame']
    display = {d['Class']: d for d in manager['Displays']}['rviz_default_plugins/MarkerArray']
    assert display['Enabled'] and display['Topic']['Value'] == 'euler/markers'
