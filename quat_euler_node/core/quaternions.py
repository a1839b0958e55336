"""Quaternion algebra on (x, y, z, w) components, each a float or an array of floats."""

from collections.abc import Sequence
import math
from typing import Any

import numpy as np

# Each is a float or an array. No annotation can say that all the results are then the same.
Components = Sequence[Any]
Triple = tuple[float, float, float]
Quadruple = tuple[float, float, float, float]

# A quaternion whose length is further than this from 1 converts, but may be something else.
LENGTH_TOLERANCE = 0.01

IDENTITY = (0, 0, 0, 1)

# Sine and cosine of half of 0, 90, 180 and 270 degrees, scaled to whole numbers.
_RIGHT_ANGLES = ((0, 1), (1, 1), (1, 0), (1, -1))


def multiply(first: Components, *others: Components) -> Components:
    """Return the Hamilton product of the quaternions, from left to right."""
    x, y, z, w = first
    for a, b, c, d in others:
        x, y, z, w = (
            w * a + x * d + y * c - z * b,
            w * b - x * c + y * d + z * a,
            w * c + x * b - y * a + z * d,
            w * d - x * a - y * b - z * c,
        )
    return x, y, z, w


def conjugate(q: Components) -> Components:
    """Return the opposite rotation."""
    x, y, z, w = q
    return -x, -y, -z, w


def normalized(q: Components) -> Components:
    """Return the same rotation with length 1."""
    length = sum(part * part for part in q) ** 0.5
    return tuple(part / length for part in q)


def rotate(q: Components, vector: Components) -> Components:
    """Return the vector turned by a unit quaternion."""
    return multiply(q, (*vector, 0), conjugate(q))[:3]


def rotation_between(start: Components, end: Components) -> Triple:
    """Return the shorter turn from one orientation to another, as a vector in the body's axes."""
    x, y, z, w = multiply(conjugate(start), end)
    sine = math.hypot(x, y, z)
    scale = math.copysign(2 * math.atan2(sine, abs(w)) / sine, w) if sine else 0.0
    return x * scale, y * scale, z * scale


def slerp(start: Components, end: Components, share: float) -> Components:
    """Return the orientation a share of the shorter way from one unit quaternion to another."""
    x, y, z = rotation_between(start, end)
    angle = math.hypot(x, y, z)
    scale = math.sin(angle * share / 2) / angle if angle else 0.0
    return multiply(start, (x * scale, y * scale, z * scale, math.cos(angle * share / 2)))


def about(axis: str, angle: float | np.ndarray) -> Components:
    """Return the unit quaternion of a turn about 'x', 'y' or 'z', in radians."""
    return _on_axis(axis, np.sin(angle / 2), np.cos(angle / 2))


def about_degrees(axis: str, angle: float) -> Components:
    """Return a quaternion, of any length, for a turn in degrees. Right angles are exact."""
    quarters, rest = divmod(angle, 90)
    if rest == 0:
        return _on_axis(axis, *_RIGHT_ANGLES[int(quarters) % 4])
    return about(axis, math.radians(math.fmod(angle, 360)))


def rescaled(x: float, y: float, z: float, w: float) -> Quadruple:
    """
    Return one quaternion scaled by a power of two, so that it is safe to square.

    :raise ValueError: if it is zero or not finite.
    """
    q = x, y, z, w
    if not all(map(math.isfinite, q)):
        raise ValueError(f'no orientation: the quaternion {q} is not finite')
    if not any(q):
        raise ValueError('no orientation: the quaternion is all zeros')
    exponent = math.frexp(max(map(abs, q)))[1]
    x, y, z, w = (math.ldexp(part, -exponent) for part in q)
    return x, y, z, w


def rescaled_rows(rows: np.ndarray) -> np.ndarray:
    """Return an (n, 4) array scaled row by row like `rescaled`, with NaN for a bad row."""
    largest = np.abs(rows).max(axis=1, keepdims=True)
    scaled = np.ldexp(rows, -np.frexp(largest)[1])
    return np.where((largest > 0) & np.isfinite(largest), scaled, np.nan)


def _on_axis(axis: str, sine: float | np.ndarray, cosine: float | np.ndarray) -> Components:
    return (*(sine if name == axis else 0 for name in 'xyz'), cosine)
