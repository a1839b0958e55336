"""
The view that `rviz:=true` opens. It shows a second copy of the markers, which stays at the origin.

A camera that follows the robot would not do: many inputs are not in TF, and rviz draws in single
precision, which cannot place the parts of a picture at UTM coordinates.
"""

from collections.abc import Iterable
import math
from typing import NamedTuple

import numpy as np

from quat_euler_node.core.quaternions import Components

# The frame of that copy. It is not in the robot's TF tree.
VIEW_FRAME = 'quat_euler_view'

# The Orbit camera of config/quat_euler.rviz, in metres and radians.
FOCAL_POINT = 0.0, 0.0, 0.6
DISTANCE, PITCH, YAW = 4.9, 0.35, 6.0

_RIGHT = np.array([-math.sin(YAW), math.cos(YAW), 0.0])
_BACK = np.array([
    math.cos(YAW) * math.cos(PITCH), math.sin(YAW) * math.cos(PITCH), math.sin(PITCH)])
_UP = np.cross(_BACK, _RIGHT)

# The mean width of a character in rviz's font, as a part of its height.
_CHARACTER_WIDTH = 0.5


def view_topic(marker_topic: str) -> str:
    """Return the topic of the copy. The underscore hides it from `ros2 topic` and `ros2 bag`."""
    return f'{marker_topic}/_centered'


class ScreenBox(NamedTuple):
    """Where the camera sees a text. The unit is the tangent of the angle from its axis."""

    x: float
    y: float
    half_width: float
    half_height: float

    def overlaps(self, others: Iterable['ScreenBox']) -> bool:
        """Return whether this text would be printed over any of the others."""
        return any(
            abs(self.x - other.x) < self.half_width + other.half_width
            and abs(self.y - other.y) < self.half_height + other.half_height
            for other in others)


def screen_box(text: str, height: float, position: Components) -> ScreenBox:
    """Return where the camera sees a text, given the height of one line and its centre."""
    offset = np.subtract(position, FOCAL_POINT)
    depth = DISTANCE - offset @ _BACK
    lines = text.splitlines()
    width = max(map(len, lines)) * _CHARACTER_WIDTH * height
    return ScreenBox(
        offset @ _RIGHT / depth, offset @ _UP / depth,
        width / 2 / depth, len(lines) * height / 2 / depth)
