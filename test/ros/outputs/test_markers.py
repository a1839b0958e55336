"""The picture is true, and obeys rviz2's rules."""

from functools import partial
from itertools import pairwise
import math
from pathlib import Path

from builtin_interfaces.msg import Duration
from geometry_msgs.msg import Point, PoseStamped, Quaternion
import numpy as np
import pytest
from rclpy.serialization import deserialize_message, serialize_message
from transforms3d.quaternions import quat2mat
from visualization_msgs.msg import Marker, MarkerArray
import yaml

from inputs import make_input
from pictures import texts
from quat_euler_node.monitors.status import Status
from quat_euler_node.problems import Code, Problem, State
from quat_euler_node.ros.outputs.markers import markers
from quat_euler_node.ros.outputs.placement import Placement, Snapshot, on_robot
from quat_euler_node.ros.outputs.signs import caption, heading_zero, sign_text
from quat_euler_node.ros.outputs.view import view_position
from quat_euler_node.settings import Settings
from rotations import CODES, NAMED, random_quaternions
from samples import header, imu, quaternion, xyz

approx = partial(pytest.approx, abs=1e-9)

CONFIG = yaml.safe_load((Path(__file__).parents[3] / 'config/quat_euler.rviz').read_text())
AMBER, RED = (1, 0.75, 0), (1, 0.15, 0.15)


def draw(message, frame='', problems=(), below='', **values):
    source = make_input(type(message), marker_frame=frame, **values)
    source.topic.feed(serialize_message(message))
    sample = Snapshot.of(source.last)
    data = markers(sample, Status(problems), on_robot(sample, source.settings), 1.5, below)
    return deserialize_message(data, MarkerArray).markers


def problem(state, text='It is so.'):
    return Problem(Code.UNEXPLAINED, state, text)


def pose_at(x, y, z, frame):
    pose = PoseStamped(header=header(frame=frame))
    pose.pose.position = Point(x=float(x), y=float(y), z=float(z))
    return pose


def rgb(marker):
    return marker.color.r, marker.color.g, marker.color.b


def matrix(q):
    return quat2mat([q.w, q.x, q.y, q.z])


def first(picture, ns):
    return next(marker for marker in picture if marker.ns == ns)


def body(picture):
    return first(picture, 'body').pose


def arcs(picture):
    """Return the first and last direction of each arc, in the marker frame."""
    ends = np.array([
        [matrix(marker.pose.orientation) @ xyz(marker.points[n]) for n in (0, -1)]
        for marker in picture if marker.type == Marker.LINE_STRIP])
    return ends / np.linalg.norm(ends, axis=-1, keepdims=True)


def on_screen(picture, yaw, pitch, distance, focus=(0, 0, 0)):
    """Return each text's corners as an Orbit camera sees them. The window's top is at 1."""
    axes = matrix(quaternion((math.degrees(yaw), math.degrees(pitch), 0)))  # back, right, up
    eye = focus + distance * axes[:, 0]
    boxes = []
    for marker in picture:
        if marker.text:
            back, x, y = (xyz(marker.pose.position) - eye) @ axes
            lines, height = marker.text.rstrip().split('\n'), marker.scale.z
            top = y + height * (marker.text.count('\n') + 1) / 2
            half_width = 0.5 * height * max(map(len, lines)) / 2
            box = np.array([(x - half_width, top - height * len(lines)), (x + half_width, top)])
            boxes.append(box / -back / math.tan(math.pi / 8))
    return boxes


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
    pose = pose_at(1, 2, -3, 'map_ned')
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
    picture = draw(message, frame, [problem(State.LATE, 'Höhe → 5° ± 1°.')])
    assert len({(marker.ns, marker.id) for marker in picture}) == len(picture)
    for marker in picture:
        assert marker.header.frame_id == expected
        assert min(xyz(marker.scale)) > 0 and marker.color.a > 0 and marker.lifetime.sec > 0
        assert np.isfinite([xyz(point) for point in (marker.pose.position, *marker.points)]).all()
        q = marker.pose.orientation
        assert math.hypot(q.x, q.y, q.z, q.w) == approx(1)
        assert marker.text.isascii()
        if marker.text:  # the width of a space
            assert marker.scale.x == approx(0.55 * marker.scale.z)
        if marker.type == Marker.TRIANGLE_LIST:
            assert len(marker.colors) == len(marker.points) > 0 == len(marker.points) % 3


@pytest.mark.parametrize(('axes', 'frame', 'up'), [
    ('enu', 'odom', (0, 0, 1)),
    ('ned', 'odom', (0, 0, 1)),
    ('y_up', 'world', (0, 0, 1)),
    ('ned', 'odom_ned', (0, 0, -1)),  # TF turns these two
    ('optical', 'camera_optical_frame', (0, -1, 0)),
])
def test_the_texts_belong_to_a_point_above_the_body(axes, frame, up):
    picture = draw(pose_at(1, 2, 3, frame), frame, [problem(State.LATE)], axes=axes)
    lines = [m for m in picture if m.ns == 'status' or ' deg' in m.text]
    assert [marker.ns for marker in lines] == ['status', 'heading', 'attitude', 'bank']
    offsets = np.array([xyz(marker.pose.position) for marker in lines]) - (1, 2, 3)
    assert offsets == approx(np.outer([0.3] * 4, up))


def test_a_body_frame_is_left_to_tf_to_turn():
    picture = draw(imu(), body_frame='base')
    assert picture[0].header.frame_id == 'base'
    assert matrix(body(picture).orientation) == approx(np.eye(3))


def fullest_picture():
    problems = [problem(State.DROPPING, 'wide ' * 99), problem(State.STALLED)]
    return draw(imu((0, 90, 0)), '', problems, 'heading from x\n/imu/data -> /euler')


@pytest.mark.parametrize('pitch', [-90, -30, 0, 20, 45, 90])
def test_from_any_side_the_texts_are_in_order_and_above_the_zero(pitch):
    picture = fullest_picture()
    order = ['0', 'dropping', 'POLE:', 'heading', 'attitude', 'bank', 'heading']
    assert [text.split()[0] for text in texts(picture)] == order
    for yaw in range(0, 360, 45):
        zero, *column = on_screen(picture, math.radians(yaw), math.radians(pitch), 10)
        for upper, lower in pairwise([*column, zero]):
            assert upper[0, 1] > lower[1, 1] - 1e-9


def test_all_texts_are_in_view_of_the_configs_camera():
    camera = CONFIG['Visualization Manager']['Views']['Current']
    focus = [camera['Focal Point'][axis] for axis in 'XYZ']
    boxes = on_screen(fullest_picture(), camera['Yaw'], camera['Pitch'], camera['Distance'], focus)
    assert np.abs(boxes).max() < 1


@pytest.mark.parametrize('frame', ['a', 'ab', 'abc', 'abcd', 'abcde', 'Höhe_links'])
def test_the_bytes_are_those_that_ros_makes_but_for_the_padding(frame):
    data = markers(None, Status([problem(State.LATE)]), Placement(frame), 2.25, frame)
    picture = deserialize_message(data, MarkerArray)
    assert abs(len(serialize_message(picture)) - len(data)) < 4
    clear, sign, last = picture.markers
    assert (clear.action, sign.id, sign.ns) == (Marker.DELETEALL, 0, 'status')
    assert last == Marker(
        header=header(None, frame), ns='caption', type=Marker.TEXT_VIEW_FACING, pose=last.pose,
        scale=last.scale, color=last.color, lifetime=Duration(sec=2, nanosec=250_000_000),
        text=frame + '\n' * 15 + '\t')


@pytest.mark.parametrize(('values', 'is_tared', 'text'), [
    ({}, False, 'heading from x'),
    ({'axes': 'ned'}, False, 'heading from east'),
    ({'convention': 'aviation'}, False, 'heading from north'),
    ({'convention': 'aviation'}, True, 'heading from the tare'),
    ({'convention': 'rpy', 'heading_offset_deg': -2.5}, False, 'yaw from x, offset -2.5 deg'),
    ({'convention': 'sxyz'}, False, ''),
])
def test_what_heading_counts_from(values, is_tared, text):
    source = make_input(Quaternion, **values)
    assert heading_zero(source.settings, source.converter.geometry, is_tared) == text


@pytest.mark.parametrize(('topic', 'child', 'zero', 'text'), [
    ('/imu', '', 'yaw from x', 'yaw from x\n/imu -> /euler'),
    ('/tf', 'Höhe', '', '/tf Hohe -> /euler'),
    ('/' + 'a' * 40, '', '', f'/{"a" * 35}\naaaaa -> /euler'),
])
def test_the_caption_names_the_input_and_the_output(topic, child, zero, text):
    assert caption(topic, '/euler', Settings(child_frame=child), zero) == text


@pytest.mark.parametrize(('state', 'colour'), [
    (State.MISCONFIGURED, RED), (State.STALE, RED), (State.WAITING, AMBER), (State.PAUSED, AMBER),
    (State.DROPPING, AMBER), (State.LATE, AMBER), (State.DOUBTFUL, AMBER), (State.STALLED, AMBER)])
def test_a_state_is_drawn_in_the_colour_of_its_level(state, colour):
    picture = draw(imu(), problems=[problem(state)])
    sign, fuselage = first(picture, 'status'), first(picture, 'body')
    assert texts([sign]) == [f'{state.value}: It is so.']
    assert rgb(sign) == rgb(fuselage) == pytest.approx(colour)


def test_ok_takes_the_state_down():
    picture = draw(imu(), problems=[problem(State.OK)])
    sign, fuselage = first(picture, 'status'), first(picture, 'body')
    assert (sign.id, sign.action) == (0, Marker.DELETE)
    assert rgb(fuselage) == pytest.approx((0.95, 0.95, 0.95))


@pytest.mark.parametrize(('problems', 'text'), [
    ([problem(State.WAITING, '')], 'waiting for a publisher'),
    ([problem(State.LATE, 'They are 2.5 s old. Raise max_age.')], 'late: They are 2.5 s old.'),
    ([problem(State.STALE, 'Höhe → 基 is 5° off.')], 'stale: Hohe -> ? is 5 deg off.'),
    ([problem(State.LATE, 'They are old, and ' + 'so ' * 50)], 'late: They are old'),
    ([problem(State.LATE, 'a' * 29 + ' b')], f'late: {"a" * 29}\nb'),
    ([problem(State.LATE, ('a' * 30 + ' ') * 5)], 'late: ' + '\n'.join(['a' * 30] * 4) + ' ...'),
    ([problem(State.STALLED), problem(State.DOUBTFUL, 'Odd.'), problem(State.LATE, 'Old.')],
     'late: Old.\nalso doubtful, stalled'),
    ([problem(State.DOUBTFUL), problem(State.STALE, 'Gone.')], 'stale: Gone.'),
])
def test_the_sign_is_short_and_in_ascii(problems, text):
    assert sign_text(Status(problems)) == text


@pytest.mark.parametrize(('values', 'frame'), [
    ({}, 'world'),
    ({'parent_frame': 'map'}, 'map'),
    ({'body_frame': 'base'}, 'base'),
    ({'body_frame': 'base', 'marker_frame': 'odom'}, 'odom'),
])
def test_the_frame_before_the_first_sample(values, frame):
    assert on_robot(None, Settings().updated(values)) == Placement(frame)


@pytest.mark.parametrize(('count', 'positions'), [
    (1, [(0, 0, 0)]),
    (3, [(0, -3.6, 0), (0, 0, 0), (0, 3.6, 0)]),
    (4, [(-2.5, -3.6, 2.5), (-2.5, 0, 2.5), (-2.5, 3.6, 2.5), (2.5, -3.6, -2.5)]),
])
def test_the_sources_stand_side_by_side_in_rising_rows(count, positions):
    assert [view_position(number, count) for number in range(count)] == positions


def test_the_rviz_config_has_what_rviz2_needs():
    manager = CONFIG['Visualization Manager']
    assert CONFIG['Panels'] and manager['Class'] == '' and manager['Enabled'] and manager['Value']
    assert manager['Views'] and manager['Tools'] and manager['Global Options']['Fixed Frame']
    display = {d['Class']: d for d in manager['Displays']}['rviz_default_plugins/MarkerArray']
    assert display['Enabled'] and display['Topic']['Value'] == 'euler/markers'
