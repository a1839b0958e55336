"""Whatever is passed in gives the right angles or a clear error."""

from collections import namedtuple
from fractions import Fraction
import tracemalloc

from hypothesis import assume, given
from hypothesis import strategies as st
import numpy as np
import pytest

from processes import hide, run
from quat_euler_node import Converter, euler_from_quaternion, quaternion_from_euler
from quat_euler_node.core.arrays import BLOCK
from rotations import (
    AXES,
    CODES,
    NAMED,
    angle_error,
    both_ways,
    random_quaternions,
    rotation_error,
)

pytestmark = pytest.mark.filterwarnings('error')

Q = 1, 2, 3, 4
ANGLES = euler_from_quaternion((1.0, 2.0, 3.0, 4.0))
any_floats = st.floats(allow_nan=False, allow_infinity=False)
conventions = st.sampled_from([*NAMED, *CODES])


@given(st.tuples(*[any_floats] * 4), conventions, st.sampled_from(AXES))
def test_any_finite_quaternion_gives_its_rotation(q, convention, axes):
    assume(any(q))
    converter = Converter(convention, axes=axes, pole_margin_deg=0)
    unit = np.divide(q, max(map(abs, q)))
    unit /= np.linalg.norm(unit)
    for angles in both_ways(converter, [q]):
        assert rotation_error(converter.quaternion(angles[0]), unit) < 1e-14


@given(st.integers(-300, 300), st.sampled_from([1, -1]))
def test_length_and_sign_do_not_matter(exponent, sign):
    quaternions = random_quaternions(10)
    for angles in both_ways(Converter(), quaternions * sign * 10.0**exponent):
        assert angle_error(angles, Converter()(quaternions)) < 1e-13


@given(
    conventions, st.sampled_from(AXES), st.sampled_from(['xyzw', 'wxyz']), st.booleans(),
    st.sampled_from(['signed', 'positive', 'continuous']),
    st.tuples(*[st.floats(-720, 720)] * 3), st.floats(-720, 720))
def test_the_inverse_undoes_every_setting(convention, axes, order, degrees, wrap, mount, offset):
    settings = {
        'axes': axes, 'order': order, 'degrees': degrees, 'wrap': wrap, 'mount_rpy_deg': mount,
        'heading_offset_deg': offset if convention in NAMED else 0}
    quaternions = random_quaternions(8)
    angles = euler_from_quaternion(quaternions, convention, **settings)
    rebuilt = quaternion_from_euler(angles, convention, **settings)
    assert rotation_error(rebuilt, quaternions).max() < 1e-13
    assert (rebuilt[:, order.index('w')] >= 0).all()
    assert quaternion_from_euler(angles[0], convention, **settings) == pytest.approx(rebuilt[0])


@pytest.mark.parametrize(
    'dtype', ['f2', 'f4', 'f8', '>f8', np.longdouble, 'i1', 'u1', 'i8', object])
def test_any_dtype_is_converted_in_double_precision(dtype):
    array = np.array(Q, dtype)
    for q in array, tuple(array), list(array):
        angles = euler_from_quaternion(q)
        assert angles == ANGLES
        assert {type(angle) for angle in angles} == {float}
    np.testing.assert_allclose(euler_from_quaternion(array[None]), [ANGLES], rtol=1e-15)


def test_other_kinds_of_number():
    assert euler_from_quaternion([Fraction(n, 8) for n in Q]) == ANGLES
    assert euler_from_quaternion([n * 2**80 for n in Q]) == ANGLES


@pytest.mark.parametrize('order', ['xyzw', 'wxyz'])
@pytest.mark.parametrize('kind', [int, float, np.float32])
def test_named_parts_are_read_by_name(order, kind):
    q = namedtuple('Q', 'w x y z')(*map(kind, (4, 1, 2, 3)))
    assert euler_from_quaternion(q, order=order) == pytest.approx(ANGLES, abs=1e-15)


def test_order():
    for angles in both_ways(Converter(order='wxyz'), [(4, 1, 2, 3)]):
        assert angles[0] == pytest.approx(ANGLES, abs=1e-15)


@pytest.mark.parametrize(
    'shape', [(0,), (1,), (4,), (3, 0), (2, 3, 5), (BLOCK + 1,), (2, BLOCK + 1), (BLOCK, 3)])
def test_arrays_keep_their_shape(shape):
    flat = random_quaternions(int(np.prod(shape)))
    strided = np.asfortranarray(flat.reshape(*shape, 4))
    angles = euler_from_quaternion(strided)
    assert angles.shape == (*shape, 3)
    np.testing.assert_allclose(angles.reshape(-1, 3), euler_from_quaternion(flat), atol=1e-12)


def test_a_list_of_four_quaternions_is_an_array():
    np.testing.assert_allclose(euler_from_quaternion([Q] * 4), [ANGLES] * 4)


@pytest.mark.parametrize(('q', 'cause'), [
    ((0, 0, 0, 0), 'all zeros'), ((-0.0, 0.0, 0.0, 0.0), 'all zeros'),
    ((0, np.nan, 0, 1), 'not finite'), ((np.inf, 0, 0, 1), 'not finite'),
    ((np.inf, -np.inf, 0, 0), 'not finite'),
])
def test_no_orientation_raises_alone_and_is_nan_in_an_array(q, cause):
    with pytest.raises(ValueError, match=cause):
        euler_from_quaternion(q)
    rows = np.array([Q, q, Q], float)
    kept = rows.copy()
    np.testing.assert_allclose(euler_from_quaternion(rows), [ANGLES, [np.nan] * 3, ANGLES])
    np.testing.assert_array_equal(rows, kept)


def test_a_masked_row_is_nan():
    rows = np.ma.array([Q, Q], mask=[[0, 0, 0, 0], [0, 1, 0, 0]])
    np.testing.assert_allclose(euler_from_quaternion(rows), [ANGLES, [np.nan] * 3])


@pytest.mark.parametrize(
    'q', [(1, 2, 3), np.ones((4, 3)), 1.0, None, '0 0 0 1', list('0001'), (1j, 0, 0, 1), {}])
def test_what_is_not_a_quaternion_is_refused(q):
    with pytest.raises(ValueError, match='a quaternion must'):
        euler_from_quaternion(q)


def test_the_inverse_of_bad_angles():
    with pytest.raises(ValueError, match='not finite'):
        quaternion_from_euler((0, np.inf, 0))
    with pytest.raises(ValueError, match=r'shape \(\.\.\., 3\)'):
        quaternion_from_euler(Q)
    np.testing.assert_array_equal(
        quaternion_from_euler([(0, 0, 0), (0, np.nan, 0)]), [(0, 0, 0, 1), [np.nan] * 4])


def test_extra_memory_does_not_grow_with_the_input():
    def extra(rows):
        q = np.ones((rows // 2, 3, 4), np.float32)[:, :2]  # to be cast, and not contiguous
        tracemalloc.start()
        size = euler_from_quaternion(q, wrap='continuous').nbytes
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return peak - size

    assert extra(40 * BLOCK) < 1.1 * extra(4 * BLOCK)


def test_the_api_needs_no_ros():
    result = run('quat_euler_node.converter', prelude=hide('rclpy', 'yaml', 'rosbags'))
    assert result.returncode == 0, result.stderr
