"""The geometry of a picture of three angles, in REP 103's axes."""

import math
from typing import NamedTuple

import numpy as np

from quat_euler_node.core.geometry import Geometry
from quat_euler_node.core.quaternions import Components, about, multiply, normalized, rotate

_AXES = dict(zip('xyz', np.eye(3), strict=True))
_STEP = math.radians(6)


class Arc(NamedTuple):
    """The sweep of one angle."""

    column: int  # the angle's place in a result
    points: np.ndarray  # (n, 3) unit vectors, from the angle's zero direction to where it ends


class Figure(NamedTuple):
    """The arcs, in the order in which they apply, and the body's orientation after them."""

    arcs: list[Arc]
    body: Components


def figure(geometry: Geometry, angles: Components) -> Figure:
    """
    Follow the three rotations from the world to the body.

    For heading, attitude and bank, the first two arcs carry the nose and the third the right wing.
    """
    outer, middle, inner = (_AXES[axis] for axis in geometry.convention.sequence)
    # Each arc carries an axis that is perpendicular to the one it rotates about.
    carried = [inner, inner, -middle]
    if (outer == inner).all():  # a sequence such as zxz
        carried[0] = middle

    arcs, frame = [], normalized(geometry.zero)
    for (axis, angle), vector, column in zip(
        geometry.rotations(angles), carried, geometry.convention.columns, strict=True,
    ):
        sweep = math.fmod(angle, math.tau)
        steps = np.linspace(0, sweep, 2 + int(abs(sweep) / _STEP))
        start = rotate(frame, vector.tolist())
        quarter = rotate(multiply(frame, about(axis, math.pi / 2)), vector.tolist())
        arcs.append(Arc(column, np.outer(np.cos(steps), start) + np.outer(np.sin(steps), quarter)))
        frame = multiply(frame, about(axis, angle))
    return Figure(arcs, frame)
