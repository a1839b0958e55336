"""The mount that would level a sensor: from static TF, from its frame's name, or from gravity."""

import math

import numpy as np
import pytest

from motions import about, product
from quat_euler_node import euler_from_quaternion, quaternion_from_euler
from quat_euler_node.checks.mount import axes_hints, mount_hints
from quat_euler_node.core.quaternions import conjugate, rotate
from quat_euler_node.frames.buffer import Buffer
from quat_euler_node.frames.transform import Transform

LEVEL = 0, 0, 0
OPTICAL = 'camera_imu_optical_frame'


def static_tf(links):
    buffer = Buffer()
    for child, transform in links.items():
        buffer.set_static(child, 0, transform)
    return buffer


def mounts(up, axes='enu', mount=LEVEL, frame='imu', links=None):
    tf = static_tf(links or {})
    return [hint.split()[-1].rstrip('.') for hint in mount_hints(up, axes, mount, frame, tf)]


def rolled(degrees):
    return 0, math.sin(math.radians(degrees)), math.cos(math.radians(degrees))


@pytest.mark.parametrize(('up', 'expected'), [
    (None, []), ((0, 0, 1), []), ((0, 0, -1), ['180,0,0']), ((0, 1, 0), ['90,0,0']),
    ((0, -1, 0), ['-90,0,0']), ((-1, 0, 0), ['0,90,0']), ((1, 0, 0), ['0,-90,0']),
    (rolled(59), []), (rolled(66), ['66,0,0']), (rolled(88.1), ['90,0,0']),
    (rolled(-177), ['-177,0,0']), ((0, 0.3, 0), [])])
def test_gravity_gives_the_mount_and_rounds_only_two_degrees(up, expected):
    assert mounts(up) == expected


@pytest.mark.parametrize('frame', ['imu', OPTICAL])
def test_any_mount_on_its_side_or_back_is_levelled(frame):
    for angles in np.random.default_rng(0).uniform(-180, 180, (200, 3)):
        q = quaternion_from_euler(angles, 'rpy', degrees=True)
        up = rotate(conjugate(q), (0, 0, 1))
        hinted = mounts(up, frame=frame)
        assert len(hinted) == (up[2] < 0.5)
        for mount in hinted:
            _, *tilt = euler_from_quaternion(q, degrees=True, mount_rpy_deg=mount)
            assert np.abs(tilt).max() <= 2.05


def test_a_camera_that_looks_down_a_little_gets_that_pitch():
    up = 0, -math.cos(math.radians(20)), -math.sin(math.radians(20))
    assert mounts(up, frame=OPTICAL) == ['-110,0,-90']


def poses(axis=1, turn=90, travel=(2, 0.1, 1)):
    share = np.linspace(0, 1, 20)
    quaternions = about(axis, 2.5 + share * np.radians(turn))
    return np.hstack([np.outer(share, travel), quaternions]).tolist()


@pytest.mark.parametrize(('kept', 'axes', 'is_hinted'), [
    (poses(), 'enu', True), (poses(turn=-400), 'ned', True), (poses(), 'y_up', False),
    (poses(), 'optical', False), (poses(axis=2), 'enu', False), (poses(turn=70), 'enu', False),
    (poses(travel=(2, 0.6, 1)), 'enu', False), (poses(travel=(2, 0, 0.2)), 'enu', False),
    ([], 'enu', False)])
def test_turns_about_y_and_travel_across_it_name_y_up(kept, axes, is_hinted):
    assert ['--axes y_up' in hint for hint in axes_hints(kept, axes)] == [True] * is_hinted


def test_the_hint_says_that_gravity_cannot_give_the_yaw():
    assert "cannot give a mount's yaw" in mount_hints((0, 1, 0), 'enu', LEVEL)[0]


@pytest.mark.parametrize(('mount', 'expected'), [
    ((59, 0, 0), []), ((61, 0, 0), ['0,0,0']), ((0, 0, 90), [])])
def test_a_wrong_mount_gets_the_hint_too(mount, expected):
    assert mounts((0, 0, 1), mount=mount) == expected


@pytest.mark.parametrize(('axes', 'up'), [
    ('ned', (0, 0, -1)), ('optical', (0, -1, 0)), ('unity', (0, 1, 0)), ('unreal', (0, 0, 1))])
def test_the_axes_say_what_level_is(axes, up):
    assert mounts(up, axes) == []
    assert mounts([-part for part in up], axes) == ['180,0,0']


def test_an_optical_frame_gets_the_yaw_of_a_camera_that_looks_forward():
    assert mounts((0, -1, 0), frame=OPTICAL) == ['-90,0,-90']
    assert mounts((0, 1, 0), frame=OPTICAL) == ['90,0,0']


def test_static_tf_gives_the_whole_mount_up_to_the_body():
    optical = product(about(2, -np.pi / 2), about(0, -np.pi / 2))
    links = {
        OPTICAL: Transform('camera', optical),
        'camera': Transform('r1/base_link', about(2, np.radians(120))),
        'r1/base_link': Transform('odom', about(2, 1.0))}
    (hint,) = mount_hints((0, -1, 0), 'enu', LEVEL, f'/{OPTICAL}', static_tf(links))
    assert hint.endswith('--body-frame r1/base_link, or --mount-rpy-deg -90,0,30.')


def test_static_tf_that_does_not_level_the_robot_or_is_a_loop_is_ignored():
    links = {'imu': Transform('a', (0, 0, 0, 1)), 'a': Transform('imu', (0, 0, 0, 1))}
    assert mounts((0, 1, 0), links=links) == ['90,0,0']
    assert mounts((0, 1, 0), links={'imu': links['imu']}) == ['90,0,0']
