"""The mount that would level a sensor: from static TF, from its frame's name, or from gravity."""

import math

import numpy as np
import pytest

from motions import about, product
from quat_euler_node.checks.mount import mount_hints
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
    (rolled(64), []), (rolled(66), ['90,0,0']), ((0, 0.3, 0), [])])
def test_gravity_gives_the_mount_in_right_angles(up, expected):
    assert mounts(up) == expected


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
