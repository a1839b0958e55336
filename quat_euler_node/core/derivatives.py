"""
How the angles move when the body turns a little: their rates and their spread.

Arguments are components, floats or arrays alike. Quaternions are in x, y, z, w order, safe to
square, and not at a pole, where no derivative exists.
"""

from typing import Any

import numpy as np

from quat_euler_node.core.geometry import Geometry
from quat_euler_node.core.quaternions import Components, multiply

_HALF_AXES = (0.5, 0, 0, 0), (0, 0.5, 0, 0), (0, 0, 0.5, 0)


def rates(geometry: Geometry, q: Components, angular_velocity: Components) -> Components:
    """Return the angles' time derivatives, for an angular velocity about the sensor's axes."""
    x, y, z = angular_velocity
    return _change(geometry, q, multiply(geometry.rotation(q), (x / 2, y / 2, z / 2, 0)))


def stddev(geometry: Geometry, q: Components, covariance: Components) -> Components:
    """
    Return the angles' spread, for a row-major 3x3 covariance of turns about the world's axes.

    It is NaN for ROS's marks of an unknown covariance: all zeros, or a negative variance.
    """
    per_axis = [_change(geometry, q, multiply(half, geometry.rotation(q))) for half in _HALF_AXES]
    variances = np.array([_variance(row, covariance) for row in zip(*per_axis, strict=True)])
    xx, yy, zz = covariance[::4]
    known = (xx >= 0) & (yy >= 0) & (zz >= 0) & (xx + yy + zz > 0)
    return tuple(np.sqrt(np.where(known & (variances >= 0), variances, np.nan)))


def _change(geometry: Geometry, q: Components, dq: Components) -> Components:
    """Differentiate the formula of `geometry`, using d(log u) = d(log |u|) + i d(arg u)."""
    u, v = geometry.pair(q)
    du, dv = geometry.pair(geometry.rotation(dq))
    log_u, log_v = du / u * geometry.unit, dv / v * geometry.unit
    outer, inner = log_u.imag + log_v.imag, log_u.imag - log_v.imag
    ratio = abs(v) / abs(u)
    middle = geometry.middle_scale * (log_v.real - log_u.real) / (ratio + 1 / ratio) + 0.0
    return (inner, middle, outer) if geometry.convention.inner_first else (outer, middle, inner)


def _variance(row: Components, covariance: Components) -> Any:
    """Return row * covariance * row. It is negative only for a matrix that is no covariance."""
    terms = [row[i] * covariance[3 * i + j] * row[j] for i in range(3) for j in range(3)]
    variance = sum(terms)
    is_rounding = (variance < 0) & (variance > -1e-6 * sum(map(abs, terms)))
    return variance - variance * is_rounding
