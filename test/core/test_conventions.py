"""The angles are the ones that the documentation defines."""

from itertools import product
from math import asin, atan2, pi

import numpy as np
import pytest
from transforms3d.euler import euler2mat, mat2euler, quat2euler
from transforms3d.quaternions import quat2mat

from quat_euler_node import Converter, euler_from_quaternion, quaternion_from_euler
from rotations import AXES, CODES, NAMED, angle_error, both_ways, random_quaternions, yaw

# The columns are a source's x, y and z in REP 103: east, north, up and forward, left, up.
Y_UP = np.transpose([(1, 0, 0), (0, 0, 1), (0, -1, 0)])
OPTICAL = np.transpose([(0, -1, 0), (0, 0, -1), (1, 0, 0)])
FRAMES = {
    'enu': (np.eye(3), np.eye(3)),
    'ned': (np.transpose([(0, 1, 0), (1, 0, 0), (0, 0, -1)]), np.diag([1, -1, -1])),
    'y_up': (Y_UP, Y_UP),
    'optical': (OPTICAL, OPTICAL),
}


def defining_equations(x, y, z, w):
    if x * y + z * w > 0.5 - 1e-12:
        return 2 * atan2(x, w), pi / 2, 0
    if x * y + z * w < -0.5 + 1e-12:
        return -2 * atan2(x, w), -pi / 2, 0
    return (
        atan2(2 * y * w - 2 * x * z, 1 - 2 * y * y - 2 * z * z),
        asin(2 * x * y + 2 * z * w),
        atan2(2 * x * w - 2 * y * z, 1 - 2 * x * x - 2 * z * z))


def right_angle_rotations():
    whole = [q for q in product((-1, 0, 1), repeat=4) if np.count_nonzero(q) in (1, 2, 4)]
    assert len(whole) == 2 * 24  # q and -q
    return whole / np.linalg.norm(whole, axis=1, keepdims=True)


def poles():
    # xy + zw is +0.5 where x = y and z = w, and -0.5 where they are opposite.
    halves = np.linspace(-pi, pi, 37)
    return [
        np.array([np.sin(h), sign * np.sin(h), sign * np.cos(h), np.cos(h)]) / 2**0.5
        for h in halves for sign in (1, -1)]


@pytest.mark.parametrize('make', [lambda: random_quaternions(2000), right_angle_rotations, poles])
def test_y_up_is_the_defining_equations(make):
    expected = [defining_equations(*q) for q in make()]
    for angles in both_ways(Converter(axes='y_up'), make()):
        assert angle_error(angles, expected) < 1e-12


def test_right_angles_are_exact():
    for angles in both_ways(Converter(axes='y_up', degrees=True), right_angle_rotations()):
        assert set(angles.flat) == {-90, 0, 90, 180}
        assert not np.signbit(angles[angles == 0]).any()


@pytest.mark.parametrize('code', CODES)
def test_codes_equal_transforms3d(code):
    quaternions = random_quaternions(300)
    expected = [quat2euler(np.roll(q, 1), code) for q in quaternions]
    for angles in both_ways(Converter(code), quaternions):
        np.testing.assert_allclose(angles, expected, rtol=0, atol=1e-12)


@pytest.mark.parametrize(('q', 'settings', 'expected'), [
    ((0.7071, 0, 0, 0.7071), {'axes': 'y_up'}, (0, 0, 90)),
    ((0.5, 0.5, 0.5, 0.5), {'axes': 'y_up'}, (90, 90, 0)),
    ((-0.5, 0.5, -0.5, 0.5), {'axes': 'y_up'}, (90, -90, 0)),
    ((0, 0, 0.8660254, 0.5), {}, (120, 0, 0)),
    ((0, 0, 0.8660254, 0.5), {'convention': 'aviation'}, (330, 0, 0)),
    ((0, 0, 0.8660254, 0.5), {'convention': 'aviation', 'axes': 'ned'}, (120, 0, 0)),
    ((0.037, -0.019, 0.127, 0.991), {'convention': 'rpy'}, (3.933, -2.697, 14.513)),
    ((-0.579228, -0.40558, -0.579228, 0.40558), {'convention': 'rpy'}, (0, -90, -110)),
    (np.float32([0.70710695, 0, -0.70710695, 0]), {'convention': 'rpy'}, (0, 90, 180)),
    ((1, 0, 0, 0), {'mount_rpy_deg': [180, 0, 0]}, (0, 0, 0)),
])
def test_examples(q, settings, expected):
    for angles in both_ways(Converter(degrees=True, **settings), [q]):
        assert angles[0] == pytest.approx(expected, abs=5e-4)


@pytest.mark.parametrize('mount', [(0, 0, 0), (90, 0, -90), (12.5, -70, 200)])
@pytest.mark.parametrize('axes', AXES)
@pytest.mark.parametrize('convention', NAMED)
def test_axes_mount_and_offset_equal_matrices(convention, axes, mount):
    quaternions, offset = random_quaternions(50), np.radians(11)
    world, body = FRAMES[axes]
    roll, pitch, turn = np.transpose([
        mat2euler(world @ quat2mat(np.roll(q, 1)) @ body.T @ euler2mat(*np.radians(mount)).T)
        for q in quaternions])
    expected = {
        'hab': (turn + offset, -pitch, roll),
        'aviation': (pi / 2 - turn + offset, -pitch, roll),
        'rpy': (roll, pitch, turn + offset),
    }[convention]
    converter = Converter(convention, axes=axes, mount_rpy_deg=mount, heading_offset_deg=11)
    for angles in both_ways(converter, quaternions):
        assert angle_error(angles, np.transpose(expected)) < 1e-12


def test_a_sensor_on_its_side_reads_level_at_any_heading():
    headings = np.arange(-170, 180, 10)
    sensor = quaternion_from_euler([(90, 0, h) for h in headings], 'rpy', degrees=True)
    angles = euler_from_quaternion(sensor, mount_rpy_deg=[90, 0, 0], degrees=True)
    np.testing.assert_allclose(angles, [(h, 0, 0) for h in headings], atol=1e-12)


def test_named_conventions_name_their_angles():
    assert euler_from_quaternion(yaw(30))._fields == ('heading', 'attitude', 'bank')
    assert euler_from_quaternion(yaw(30), 'aviation').heading == pytest.approx(pi / 3)
    assert euler_from_quaternion(yaw(30), 'rpy').yaw == pytest.approx(pi / 6)
    assert type(euler_from_quaternion(yaw(30), 'sxyz')) is tuple
