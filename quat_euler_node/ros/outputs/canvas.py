"""Making marker messages that obey rviz's rules."""

from collections import Counter
from collections.abc import Iterable
from typing import Any

from builtin_interfaces.msg import Duration
from geometry_msgs.msg import Point, Pose, Quaternion, Vector3
import numpy as np
from std_msgs.msg import ColorRGBA, Header
from visualization_msgs.msg import Marker

from quat_euler_node.core.quaternions import IDENTITY, Components, multiply, rotate
from quat_euler_node.ros.outputs.placement import Placement
from quat_euler_node.ros.outputs.view import ScreenBox, screen_box

# rviz2 takes a text's scale.x for the width of a space, and draws half of it. As a part of the
# text's height, this gives the font's own space.
_SPACE_WIDTH = 0.55


class Canvas:
    """Collects markers whose points are given in the picture's axes."""

    def __init__(self, placement: Placement, lifetime: float) -> None:
        """Start with no markers. rviz removes each after `lifetime` seconds."""
        self.markers: list[Marker] = []
        self._placement = placement
        # The stamp stays zero, which tells rviz to use the latest transform.
        self._header = Header(frame_id=placement.frame)
        self._lifetime = Duration(sec=int(lifetime), nanosec=int(lifetime % 1 * 1e9))
        self._counts: Counter[str] = Counter()  # of the markers in each namespace
        self._texts: list[ScreenBox] = []

    def clear(self) -> None:
        """Remove all that was drawn before."""
        self.markers.append(Marker(header=self._header, action=Marker.DELETEALL))

    def add(
        self, ns: str, kind: int, colour: Components, scale: Components,
        points: Iterable[Components] = (), *, fill: float = 1.0, at: Components = (0, 0, 0),
        rotation: Components = IDENTITY, **fields: Any,
    ) -> None:
        """Add a marker. `fill` is the opacity of triangles, and `fields` are the message's."""
        placement = self._placement
        position = np.add(placement.position, rotate(placement.rotation, at))
        x, y, z, w = map(float, multiply(placement.rotation, rotation))
        red, green, blue = colour
        corners = [_xyz(Point, point) for point in points]
        if kind == Marker.TRIANGLE_LIST:  # with no vertex colours, rviz leaves one side black
            fields['colors'] = [ColorRGBA(r=red, g=green, b=blue, a=fill)] * len(corners)
        self.markers.append(Marker(
            header=self._header, ns=ns, id=self._counts[ns], type=kind, lifetime=self._lifetime,
            pose=Pose(position=_xyz(Point, position), orientation=Quaternion(x=x, y=y, z=z, w=w)),
            scale=_xyz(Vector3, scale), color=ColorRGBA(r=red, g=green, b=blue, a=1.0),
            points=corners, **fields))
        self._counts[ns] += 1

    def write_above(
        self, ns: str, text: str, colour: Components, height: float, above: float,
    ) -> None:
        """Write a text whose centre is this far above the body. A blank one is taken down."""
        self._write(ns, text, colour, height, [above * part for part in self._placement.text_up])

    def label(self, ns: str, text: str, colour: Components, height: float, at: Components) -> None:
        """Write a text, or take it down if it is blank or would be printed over an earlier one."""
        if text and screen_box(text, height, at).overlaps(self._texts):
            text = ''
        self._write(ns, text, colour, height, at)

    def _write(
        self, ns: str, text: str, colour: Components, height: float, at: Components,
    ) -> None:
        action = Marker.DELETE
        if text:
            action = Marker.ADD
            self._texts.append(screen_box(text, height, at))
        scale = _SPACE_WIDTH * height, height, height
        self.add(ns, Marker.TEXT_VIEW_FACING, colour, scale, at=at, text=text, action=action)


def _xyz(message_class: type[Point | Vector3], values: Iterable[float]) -> Point | Vector3:
    x, y, z = map(float, values)
    return message_class(x=x, y=y, z=z)
