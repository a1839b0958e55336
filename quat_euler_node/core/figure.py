"""The geometry of a picture of three angles, in REP 103's axes."""

import math
from typing import NamedTuple

import numpy as np

from quat_euler_node.core.geometry import Geometry
from quat_euler_node.core.quaternions import (
    Components,
    about,
    about_degrees,
    multiply,
    normalized,
    rotate,
)

_AXES = dict(zip('xyz', np.eye(3), strict=True))
_QUARTER_TURNS = {axis: normalized(about_degrees(axis, 90)) for axis in 'xyz'}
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
        count = 1 + int(abs(sweep) / _STEP)
        steps = np.arange(count + 1)[:, None] * (sweep / count)
        start = rotate(frame, vector.tolist())
        quarter = rotate(frame, rotate(_QUARTER_TURNS[axis], vector.tolist()))
        arcs.append(Arc(column, np.cos(steps) * start + np.sin(steps) * quarter))
        frame = [*map(float, multiply(frame, about(axis, angle)))]  # numpy's floats are slow
    return Figure(arcs, frame)
