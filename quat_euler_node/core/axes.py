"""What the axes of an incoming quaternion mean."""

from typing import NamedTuple

from quat_euler_node.core.quaternions import IDENTITY, Components


class Axes(NamedTuple):
    """The rotations that take a source's world and body coordinates into REP 103's."""

    world: Components
    body: Components


# Lengths do not matter, so each is written in whole numbers and adds no rounding error.
AXES = {
    'enu': Axes(world=IDENTITY, body=IDENTITY),
    'ned': Axes(world=(1, 1, 0, 0), body=(1, 0, 0, 0)),
    'y_up': Axes(world=(1, 0, 0, 1), body=(1, 0, 0, 1)),
    'optical': Axes(world=(-1, 1, -1, 1), body=(-1, 1, -1, 1)),
}
