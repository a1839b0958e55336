"""At and near the poles, where the rotation is compared and not the angles."""

import numpy as np
import pytest
from transforms3d.euler import euler2quat

from quat_euler_node import Converter, quaternion_from_euler
from rotations import AXES, CODES, NAMED, both_ways, rotation_error

DISTANCES = np.concatenate([[0], np.logspace(-17, -1, 65)])


def near_poles(converter, distances):
    """Return quaternions at these distances from each pole, and their true middle angles."""
    sequence = converter.geometry.convention.sequence
    low, high = (-np.pi / 2, np.pi / 2)
    if sequence[0] == sequence[2]:
        low, high = (-np.pi, 0) if sequence in ('xzx', 'yxy', 'zyz') else (0, np.pi)
    middle = np.repeat(np.concatenate([low + distances, high - distances]), 3)
    first, third = np.random.default_rng(1).uniform(-np.pi, np.pi, (2, len(middle)))
    return converter.quaternion(np.transpose([first, middle, third])), middle


@pytest.mark.parametrize('code', CODES)
def test_transforms3d_rebuilds_the_rotation_at_any_distance(code):
    converter = Converter(code, pole_margin_deg=0)
    quaternions, _ = near_poles(converter, DISTANCES)
    for angles in both_ways(converter, quaternions):
        rebuilt = [np.roll(euler2quat(*row, code), -1) for row in angles]
        assert rotation_error(rebuilt, quaternions).max() < 1e-14


@pytest.mark.parametrize('axes', AXES)
@pytest.mark.parametrize('convention', NAMED)
def test_the_inverse_rebuilds_the_rotation_at_any_distance(convention, axes):
    converter = Converter(
        convention, axes=axes, pole_margin_deg=0, mount_rpy_deg=(3, 50, -100),
        heading_offset_deg=7)
    quaternions, _ = near_poles(converter, DISTANCES)
    for angles in both_ways(converter, quaternions):
        assert rotation_error(converter.quaternion(angles), quaternions).max() < 1e-14


@pytest.mark.parametrize('convention', [*NAMED, *CODES])
def test_a_margin_zeroes_the_body_angle_and_costs_at_most_twice_the_distance(convention):
    converter = Converter(convention, pole_margin_deg=2)
    distances = np.radians(np.linspace(0, 1.999, 30))
    quaternions, middle = near_poles(converter, distances)
    body = 0 if convention == 'rpy' or convention[0] == 's' else 2
    assert converter.at_pole(quaternions).all()
    for angles in both_ways(converter, quaternions):
        assert (angles[:, body] == 0).all()
        np.testing.assert_allclose(angles[:, 1], middle, rtol=0, atol=1e-14)
        errors = rotation_error(converter.quaternion(angles), quaternions)
        assert (errors <= 2 * np.repeat(np.tile(distances, 2), 3) + 1e-14).all()
        assert errors.max() > np.radians(3)  # the bound is nearly reached

    outside, _ = near_poles(converter, np.radians([2.001]))
    assert not converter.at_pole(outside).any()
    assert converter.at_pole(outside[0]) is False


def test_a_margin_steadies_a_camera_that_looks_almost_straight_down():
    swing = np.linspace(-170, 170, 35)
    looks = quaternion_from_euler([(40 + s, -89.9, s) for s in swing], degrees=True)
    assert np.ptp(Converter(degrees=True)(looks)[:, 2]) > 300
    steady = Converter(degrees=True, pole_margin_deg=1)(looks)
    np.testing.assert_allclose(steady, [(40, -89.9, 0)] * len(swing), atol=1e-9)
