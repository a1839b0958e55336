"""The ranges of the angles, and continuous series."""

from copy import copy, deepcopy
from math import pi, tau
import pickle

from hypothesis import given
from hypothesis import strategies as st
import numpy as np
import pytest

from quat_euler_node import Converter, euler_from_quaternion, quaternion_from_euler
from rotations import AXES, both_ways, random_quaternions, yaw

STEPS = np.arange(400)
SPIRAL = np.transpose([STEPS * 17.0, 60 * np.sin(STEPS / 9), STEPS * -23.0])


@pytest.mark.parametrize('degrees', [False, True])
@pytest.mark.parametrize('tiny', [0.0, -0.0, -1e-300, -1e-17, -2e-16, -5e-16, -1e-15])
def test_the_ends_of_the_ranges(tiny, degrees):
    turn = 360 if degrees else tau
    for angles in both_ways(Converter(wrap='positive', degrees=degrees), [(0, 0, tiny, 1)]):
        assert 0 <= angles[0, 0] < turn
    half_turns = [(0, 0, 1, tiny), (1, 0, 0, tiny), (0, 0, -1, -tiny)]
    for angles in both_ways(Converter(degrees=degrees), half_turns):
        assert (angles > -turn / 2).all() and (angles <= turn / 2).all()


@pytest.mark.parametrize(('convention', 'column'), [('hab', 0), ('rpy', 2), ('rzyx', 0)])
def test_positive_moves_only_the_heading(convention, column):
    quaternions = random_quaternions(200)
    expected = euler_from_quaternion(quaternions, convention)
    expected[:, column] %= tau
    for angles in both_ways(Converter(convention, wrap='positive'), quaternions):
        np.testing.assert_allclose(angles, expected, atol=1e-12)


def test_aviation_is_positive_unless_told_otherwise():
    assert euler_from_quaternion(yaw(120), 'aviation')[0] == pytest.approx(11 * pi / 6)
    assert euler_from_quaternion(yaw(120), 'aviation', wrap='signed')[0] == pytest.approx(-pi / 6)


@pytest.mark.parametrize('axes', AXES)
@pytest.mark.parametrize('convention', ['hab', 'aviation', 'rpy', 'sxzy'])
def test_continuous_follows_both_outer_angles_whatever_the_sign(convention, axes):
    converter = Converter(convention, axes=axes, wrap='continuous', degrees=True)
    signs = np.random.default_rng(0).choice([-1, 1], (len(SPIRAL), 1))
    for angles in both_ways(converter, converter.quaternion(SPIRAL) * signs):
        np.testing.assert_allclose(angles, SPIRAL, atol=1e-10)


@given(st.lists(st.integers(0, 400), max_size=30), st.sets(st.integers(1, 399), max_size=4))
def test_continuous_ignores_cuts_and_bad_samples(cuts, bad):
    quaternions, expected = quaternion_from_euler(SPIRAL, degrees=True), SPIRAL.copy()
    quaternions[list(bad)], expected[list(bad)] = 0, np.nan
    converter, parts = Converter(wrap='continuous', degrees=True), []
    for part in np.split(quaternions, sorted(cuts)):
        with pytest.raises(ValueError):
            converter((0, 0, 0, 0))
        parts.append([converter(part[0])] if len(part) == 1 and part.any() else converter(part))
    np.testing.assert_allclose(np.concatenate(parts), expected, atol=1e-10)


def test_continuous_accumulates_no_rounding_error():
    lap, laps = yaw(np.arange(0, 360, 40.0)), 50_000
    converter = Converter(wrap='continuous', degrees=True)
    converter(np.tile(lap, (laps, 1)))
    assert converter(lap[0]).heading == 360 * laps
    converter(np.tile(lap[::-1], (laps, 1)))
    assert converter(lap[1]) == Converter(degrees=True)(lap[1])


@pytest.mark.parametrize('heading', range(-170, 180, 20))
def test_continuous_steps_by_half_a_turn_through_a_pole(heading):
    over_the_top = quaternion_from_euler([(heading, 85, 10), (heading, 95, 10)], degrees=True)
    for angles in both_ways(Converter(wrap='continuous', degrees=True), over_the_top):
        np.testing.assert_allclose(angles[1], (heading - np.copysign(180, heading), 85, -170))


def test_only_a_converter_keeps_its_series():
    lap = yaw(np.arange(0, 361, 90.0))
    for _ in range(2):
        assert euler_from_quaternion(lap, wrap='continuous')[-1, 0] == pytest.approx(tau)
    converter = Converter(wrap='continuous', degrees=True)
    converter(lap)
    converter.configure(heading_offset_deg=5)
    assert converter(yaw(0)).heading == pytest.approx(365)
    converter.reset()
    assert converter(yaw(0)).heading == pytest.approx(5)


@pytest.mark.parametrize('duplicate', [copy, deepcopy, lambda c: pickle.loads(pickle.dumps(c))])
def test_a_copy_continues_the_series_by_itself(duplicate):
    lap = yaw(np.arange(0, 361, 90.0))
    converter = Converter(wrap='continuous', degrees=True)
    converter(lap)
    twin = duplicate(converter)
    converter(lap)
    assert (twin(yaw(0)).heading, converter(yaw(0)).heading) == (360, 720)
