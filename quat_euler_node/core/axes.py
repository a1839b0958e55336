"""What the axes of an incoming quaternion mean."""

from functools import cache
from itertools import product
from typing import NamedTuple

import numpy as np

from quat_euler_node.core.quaternions import Components, rotate

# Where x, y and z point: in the world (east, north, up, ...) and in the body (forward, left, ...).
NAMED_AXES = {
    'enu': 'enu/flu',
    'ned': 'ned/frd',
    'y_up': 'eus/fur',
    'optical': 'sde/rdf',
    'nwu': 'nwu/flu',
    'unity': 'sue/ruf',
    'unreal': 'esu/fru',
}

# The letters for REP 103's x, y and z, and then for their opposites.
_WORLD, _BODY = 'enuwsd', 'flubrd'


class Axes(NamedTuple):
    """
    The rotations that take a source's world and body coordinates into REP 103's.

    Left-handed coordinates must also be negated, which cancels out of an orientation.
    """

    world: Components
    body: Components
    handedness: int  # 1 or -1
    letters: str


@cache
def axes_named(name: str) -> Axes:
    """
    Return the axes for a name or for letters, such as 'ned' or 'ned/flu'.

    :raise ValueError: if the letters are no two frames of one handedness.
    """
    letters = NAMED_AXES.get(name, name)
    world, body = map(_matrix, letters.split('/'), (_WORLD, _BODY, ''))
    handedness = round(np.linalg.det(world))
    if handedness * round(np.linalg.det(body)) != 1:
        raise ValueError(name)
    return Axes(_rotation(world * handedness), _rotation(body * handedness), handedness, letters)


def _matrix(letters: str, alphabet: str) -> np.ndarray:
    x, y, z = map(alphabet.index, letters)
    return np.hstack([np.eye(3), -np.eye(3)])[:, [x, y, z]]


def _rotation(matrix: np.ndarray) -> Components:
    """Find a quaternion in whole numbers, which add no rounding error. Lengths do not matter."""
    return next(
        (x, y, z, w) for w, x, y, z in product((1, 0, -1), repeat=4)
        if np.array_equal(rotate((x, y, z, w), list(np.eye(3))), matrix * (
            x * x + y * y + z * z + w * w)))
