"""Rotations to test with, and a way to compare them that holds at the poles."""

from itertools import product

import numpy as np

AXES = 'enu', 'ned', 'y_up', 'optical'
NAMED = 'hab', 'aviation', 'rpy'
CODES = [
    kind + a + b + c for kind, a, b, c in product('sr', 'xyz', 'xyz', 'xyz') if a != b and b != c]


def random_quaternions(count, seed=0):
    q = np.random.default_rng(seed).normal(size=(count, 4))
    return q / np.linalg.norm(q, axis=1, keepdims=True)


def yaw(degrees):
    half = np.radians(degrees) / 2
    return np.stack([0 * half, 0 * half, np.sin(half), np.cos(half)], axis=-1)


def rotation_error(a, b):
    """Return the angle between two unit quaternions, accurately even when it is tiny."""
    a, b = np.asarray(a), np.asarray(b)
    chord = np.minimum(np.linalg.norm(a - b, axis=-1), np.linalg.norm(a + b, axis=-1))
    return 4 * np.arcsin(chord / 2)


def angle_error(a, b, turn=2 * np.pi):
    return np.abs((np.subtract(a, b) + turn / 2) % turn - turn / 2).max()


def both_ways(converter, quaternions):
    """Return the angles from the array path and from the one-by-one path."""
    quaternions = np.asarray(quaternions)
    at_once = converter(quaternions)
    converter.reset()
    return at_once, np.array([converter(q) for q in quaternions])
