"""Writing a MarkerArray that obeys rviz's rules, as CDR bytes. Message objects cost far more."""

from collections import Counter
from collections.abc import Sequence
from operator import add
import struct

import numpy as np
from numpy.typing import ArrayLike
from visualization_msgs.msg import Marker

from quat_euler_node.core.quaternions import IDENTITY, Components, multiply, rotate
from quat_euler_node.ros.outputs.encoding import LITTLE_ENDIAN_CDR
from quat_euler_node.ros.outputs.placement import Placement

# rviz2 takes a text's scale.x for the width of a space, and draws half of it. As a part of the
# text's height, this gives the font's own space.
_SPACE_WIDTH = 0.55

# The fields of a Marker that stay empty: texture_resource, texture and uv_coordinates before the
# text; mesh_resource, mesh_file and mesh_use_embedded_materials after it.
_BLANK_STRING, _ZERO = struct.pack('<I4x', 1), bytes(4)
_NO_TEXTURE = _BLANK_STRING + 2 * _ZERO + 2 * _BLANK_STRING + 2 * _ZERO
_NO_MESH = 2 * _BLANK_STRING + 2 * _ZERO


class Canvas:
    """Collects markers whose points are given in the picture's axes."""

    def __init__(self, placement: Placement, lifetime: float) -> None:
        """Start with no markers. rviz removes each after `lifetime` seconds."""
        self._placement = placement
        # The stamp stays zero, which tells rviz to use the latest transform.
        self._header = 2 * _ZERO + _string(placement.frame)
        self._lifetime = int(lifetime), int(lifetime % 1 * 1e9)
        self._counts: Counter[str] = Counter()  # of the markers in each namespace
        self._data = bytearray(4)  # the number of markers goes here

    def serialize(self) -> bytes:
        """Return the MarkerArray."""
        return LITTLE_ENDIAN_CDR + struct.pack('<I', self._counts.total()) + self._data[4:]

    def clear(self) -> None:
        """Remove all that was drawn before."""
        self.add('', Marker.ARROW, (0, 0, 0), (1, 1, 1), action=Marker.DELETEALL)

    def write(self, ns: str, text: str, colour: Components, height: float, at: Components) -> None:
        """Write a text with its centre at a point. A blank one is taken down."""
        action = Marker.ADD
        if not text.strip():
            action, text = Marker.DELETE, ''
        scale = _SPACE_WIDTH * height, height, height
        self.add(ns, Marker.TEXT_VIEW_FACING, colour, scale, at=at, text=text, action=action)

    def add(
        self, ns: str, kind: int, colour: Components, scale: Components,
        points: Sequence[ArrayLike] | np.ndarray = (), *, fill: float = 1.0,
        at: Components = (0, 0, 0), rotation: Components = IDENTITY, text: str = '',
        action: int = Marker.ADD,
    ) -> None:
        """Add a marker. `fill` is the opacity of triangles."""
        placement = self._placement
        position = map(add, placement.position, rotate(placement.rotation, at))
        colours = 0
        if kind == Marker.TRIANGLE_LIST:  # with no vertex colours, rviz leaves one side black
            colours = len(points)

        data = self._data
        data += self._header + _string(ns) + struct.pack('<3i', self._counts[ns], kind, action)
        data += bytes(-len(data) % 8)  # for the pose. The points then need no padding
        data += struct.pack(
            '<10d4fiI?3xI', *position, *multiply(placement.rotation, rotation), *scale,
            *colour, 1, *self._lifetime, False, len(points))
        data += np.asarray(points, '<f8').tobytes()
        data += struct.pack('<I', colours) + struct.pack('<4f', *colour, fill) * colours
        data += _NO_TEXTURE + _string(text) + _NO_MESH
        self._counts[ns] += 1


def _string(text: str) -> bytes:
    """Return a string with its length, its closing zero, and the padding to four bytes."""
    data = text.encode()
    return struct.pack('<I', len(data) + 1) + data + bytes(4 - len(data) % 4)
