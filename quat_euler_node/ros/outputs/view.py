"""
The view that `rviz:=true` opens. It shows a second copy of the markers, which stands still.

A camera that follows the robot would not do: many inputs are not in TF, and rviz draws in single
precision, which cannot place the parts of a picture at UTM coordinates.
"""

import math

from quat_euler_node.core.quaternions import Triple

# The frame of that copy. It is not in the robot's TF tree.
VIEW_FRAME = 'quat_euler_view'

# The metres that one picture takes, with its texts.
WIDTH, HEIGHT = 3.6, 5.0


def view_topic(marker_topic: str) -> str:
    """Return the topic of the copy. The underscore hides it from `ros2 topic` and `ros2 bag`."""
    return f'{marker_topic}/_centered'


def layout(count: int) -> tuple[int, int]:
    """Return in how many columns and rows the pictures of several sources stand."""
    columns = min(count, math.ceil(math.sqrt(2 * count)))
    return columns, math.ceil(count / columns)


def view_position(number: int, count: int) -> Triple:
    """
    Return where one of `count` pictures stands, in reading order as seen from +x.

    The rows rise like seats in a theatre, so that they are also apart when seen from above.
    """
    columns, rows = layout(count)
    row, column = divmod(number, columns)
    rise = ((rows - 1) / 2 - row) * HEIGHT
    return -rise, (column - (columns - 1) / 2) * WIDTH, rise
