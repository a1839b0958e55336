"""
All that a conversion works out in advance.

Every sequence of three rotations can be brought, by a linear map of its quaternion, to two complex
numbers (after Bernardes and Viollet, "Quaternion to Euler angles conversion", 2022)::

    u = cos(h) exp(i (outer + inner) / 2)
    v = sin(h) exp(i (outer - inner) / 2)

so that outer = arg(u v), inner = arg(u v*), and the middle angle is linear in
h = atan2(|v|, |u|). No step cancels digits, and the quaternion's length and sign drop out.
A pole is where u or v vanishes; putting the other in its place makes the inner angle zero.

Order, inverse, axes, mount and heading offset are linear too, so one 4x4 matrix does it all.
"""

import math
from typing import Any

import numpy as np

from quat_euler_node.core.axes import Axes
from quat_euler_node.core.conventions import Convention
from quat_euler_node.core.quaternions import (
    Components,
    Triple,
    about,
    about_degrees,
    conjugate,
    multiply,
    normalized,
)

# A ratio of |u| to |v| that rounding alone can produce at an exact pole.
_ROUNDING = 1e-15


class Geometry:
    """The map between a source's quaternions and a convention's angles."""

    def __init__(
        self, convention: Convention, axes: Axes, order: str, inverse: bool, mount_rpy_deg: Triple,
        heading_offset_deg: float, pole_margin_deg: float, degrees: bool,
    ) -> None:
        """Fold the settings into one matrix."""
        self.convention = convention
        self.axes = axes
        self.order, self.inverse = order, inverse
        self.unit = 180 / math.pi if degrees else 1.0
        self.revolution = 360.0 if degrees else math.tau
        self.pole_ratio = max(math.tan(math.radians(pole_margin_deg) / 2), _ROUNDING)

        roll, pitch, yaw = map(about_degrees, 'xyz', mount_rpy_deg)
        zero_deg = convention.zero_deg - convention.signs[0] * heading_offset_deg
        # How REP 103's world is turned where all three angles are zero.
        self.zero = about_degrees('z', zero_deg)
        # The three rotations together equal  _before * q * _after.
        self._before = multiply(conjugate(self.zero), axes.world)
        self._after = conjugate(multiply(yaw, pitch, roll, axes.body))
        # These take coordinates in the source's world, and in the sensor, into REP 103's world
        # with the offset, and into the body. They have any length.
        self.world_change = multiply(about_degrees('z', convention.zero_deg), self._before)
        self.body_change = conjugate(self._after)

        each_component = self.rotation(self.to_xyzw(list(np.eye(4))))
        rotations = multiply(self._before, each_component, self._after)
        u, v, self.middle_zero, self.middle_scale = _pair(convention, rotations)
        self.matrix = np.array([u.real, u.imag, v.real, v.imag])
        self._u, self._v = self.to_xyzw(u.tolist()), self.to_xyzw(v.tolist())

    def to_xyzw(self, q: Components) -> Components:
        """Reorder components that are in the source's order."""
        return q if self.order == 'xyzw' else (q[1], q[2], q[3], q[0])

    def from_xyzw(self, q: Components) -> Components:
        """Put components into the source's order."""
        return q if self.order == 'xyzw' else (q[3], q[0], q[1], q[2])

    def rotation(self, xyzw: Components) -> Components:
        """Return the sensor's rotation for the quaternion that it sends, or the reverse."""
        return conjugate(xyzw) if self.inverse else xyzw

    def body_rotation(self, xyzw: Components) -> Components:
        """Return the body's rotation in REP 103's axes, with mount and offset. Any length."""
        return multiply(self.world_change, self.rotation(xyzw), self._after)

    def pair(self, xyzw: Components) -> tuple[Any, Any]:
        """Return u and v."""
        x, y, z, w = xyzw
        (ux, uy, uz, uw), (vx, vy, vz, vw) = self._u, self._v
        return ux * x + uy * y + uz * z + uw * w, vx * x + vy * y + vz * z + vw * w

    def at_pole(self, xyzw: Components) -> Any:
        """Return whether the pole rule applies."""
        u, v = map(abs, self.pair(xyzw))
        return (u <= self.pole_ratio * v) | (v <= self.pole_ratio * u)

    def rotations(self, angles: Components) -> list[tuple[str, Any]]:
        """Return the axis and the right-handed angle in radians of each rotation, outer first."""
        convention = self.convention
        return [
            (axis, sign * angles[column] / self.unit) for axis, sign, column
            in zip(convention.sequence, convention.signs, convention.columns, strict=True)
        ]

    def quaternion(self, angles: Components) -> Components:
        """Return the unit quaternion that gives these angles, in the source's order, w >= 0."""
        rotations = (about(axis, angle) for axis, angle in self.rotations(angles))
        q = normalized(multiply(conjugate(self._before), *rotations, conjugate(self._after)))
        sign = np.copysign(1.0, q[3])
        return self.from_xyzw([sign * part + 0.0 for part in self.rotation(q)])


def _pair(convention: Convention, q: Components) -> tuple[Any, Any, float, float]:
    """Return u and v for a quaternion, and zero and scale in: middle = zero + scale * h."""
    i, j, k = ('xyz'.index(axis) for axis in convention.sequence)
    other = 3 - i - j
    parity = 1 if (j - i) % 3 == 1 else -1
    if i == k:
        # transforms3d gives the odd sequences a middle angle in [-pi, 0].
        v = parity * q[j] + 1j * q[other]
        zero, scale, inner_sign = 0.0, 2.0 * parity, 1
    else:
        # A quarter turn about the middle axis lays the inner axis on the outer one.
        q = multiply(q, about_degrees(convention.sequence[1], 90))
        v = q[j] + 1j * parity * q[other]
        zero, scale, inner_sign = -math.pi / 2, 2.0, -parity
    u = q[3] + 1j * q[i]

    outer, middle, inner = convention.signs
    if outer < 0:  # conjugating negates the outer and the inner angle
        u, v = u.conjugate(), v.conjugate()
    if outer * inner_sign != inner:  # swapping negates the inner angle, and makes h pi/2 - h
        u, v, zero, scale = v, u, zero + scale * math.pi / 2, -scale
    return u, v, middle * zero + 0.0, middle * scale
