"""Rates against finite differences, and spread against Monte Carlo."""

from types import SimpleNamespace

import numpy as np
import pytest
from transforms3d.quaternions import qmult

from quat_euler_node import Converter
from rotations import AXES, CODES, NAMED, random_quaternions

pytestmark = pytest.mark.filterwarnings('error')

CASES = [(name, axes) for name in NAMED for axes in AXES] + [
    (code, AXES[n % 4]) for n, code in enumerate(CODES)]
COVARIANCE = 1e-8 * np.array([[4, 1, -1.5], [1, 9, 2], [-1.5, 2, 2]])
LEVEL, POLE = (0, 0, 0, 1), (0, 1, 0, 1)


def make(convention, axes):
    """Return a converter with every setting in use. It takes w first, as transforms3d does."""
    return Converter(
        convention, axes=axes, order='wxyz', degrees=True, mount_rpy_deg=(20, -35, 110),
        heading_offset_deg=13 if convention in NAMED else 0)


def small_turns(vectors):
    """Return w, x, y, z for small rotation vectors."""
    return [np.ones(np.shape(vectors)[:-1]), *np.transpose(vectors) / 2]


def difference(a, b):
    return (a - b + 180) % 360 - 180


@pytest.mark.parametrize(('convention', 'axes'), CASES)
def test_rates_are_the_time_derivatives(convention, axes):
    converter, step = make(convention, axes), 1e-6
    quaternions = random_quaternions(40)
    velocities = np.random.default_rng(2).normal(size=(40, 3))
    after, before = (
        converter(np.transpose(qmult(quaternions.T, small_turns(velocities * time))))
        for time in (step, -step))
    expected = difference(after, before) / (2 * step)
    np.testing.assert_allclose(
        converter.rates(quaternions * -1e200, velocities), expected, rtol=1e-6, atol=1e-6)
    assert converter.rates(quaternions[0] * 1e-200, velocities[0]) == pytest.approx(expected[0])


@pytest.mark.parametrize(('convention', 'axes'), CASES)
def test_stddev_is_the_spread_under_noise_about_the_world_axes(convention, axes):
    converter, quaternions = make(convention, axes), random_quaternions(3)
    noise = np.random.default_rng(3).multivariate_normal([0, 0, 0], COVARIANCE, 20_000)
    expected = [
        difference(converter(np.transpose(qmult(small_turns(noise), q))), converter(q)).std(axis=0)
        for q in quaternions]
    np.testing.assert_allclose(converter.stddev(quaternions, COVARIANCE), expected, rtol=0.02)
    assert converter.stddev(quaternions[0], COVARIANCE.ravel()) == pytest.approx(
        expected[0], rel=0.02)


def test_a_level_body_has_the_plain_values():
    assert Converter().rates(LEVEL, SimpleNamespace(x=1, y=2, z=3)) == pytest.approx((3, -2, 1))
    assert Converter('aviation').rates(LEVEL, (0, 0, 3)).heading == pytest.approx(-3)
    assert Converter('rpy').stddev(LEVEL, np.diag([1, 4, 9])) == pytest.approx((1, 2, 3))
    assert Converter().stddev(LEVEL, np.diag([0, 0, 9])) == pytest.approx((3, 0, 0))


@pytest.mark.parametrize(('method', 'q', 'value'), [
    ('rates', POLE, (1, 2, 3)),
    ('rates', LEVEL, (1, np.nan, 3)),
    ('rates', LEVEL, (np.inf, 0, 0)),
    ('stddev', POLE, np.eye(3)),
    ('stddev', LEVEL, np.zeros(9)),
    ('stddev', LEVEL, np.diag([-1, 1, 1])),
    ('stddev', LEVEL, np.diag([1, np.inf, 1])),
    ('stddev', LEVEL, np.diag([1, np.nan, 1])),
    ('stddev', (0, 0, 0.4, 0.9), [[1, -9, 0], [-9, 1, 0], [0, 0, 1]]),
])
def test_what_is_undefined_is_nan_in_all_three(method, q, value):
    derive = getattr(Converter(), method)
    assert np.isnan(derive(q, value)).all()
    assert np.isnan(derive([q, q], [value, value])).all()


def test_a_bad_quaternion_is_treated_as_in_a_conversion():
    with pytest.raises(ValueError, match='all zeros'):
        Converter().rates((0, 0, 0, 0), (1, 2, 3))
    np.testing.assert_allclose(
        Converter().rates([LEVEL, (0, 0, 0, 0)], (1, 2, 3)), [(3, -2, 1), [np.nan] * 3])
