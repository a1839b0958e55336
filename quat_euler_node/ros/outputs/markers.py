"""A sample as rviz markers: an aeroplane, an arc for each angle, and their values."""

from collections.abc import Iterable, Iterator
from itertools import pairwise
import math
from typing import Any

from builtin_interfaces.msg import Duration
from geometry_msgs.msg import Point, Pose, Quaternion, Vector3
import numpy as np
from std_msgs.msg import ColorRGBA, Header
from visualization_msgs.msg import Marker, MarkerArray

from quat_euler_node.core.figure import Arc, figure
from quat_euler_node.core.quaternions import (
    IDENTITY,
    Components,
    conjugate,
    multiply,
    normalized,
    rotate,
)
from quat_euler_node.messages.sample import Sample

# For an input that names no frame.
FALLBACK_FRAME = 'world'

_WHITE, _GREY = (0.95, 0.95, 0.95), (0.72, 0.74, 0.78)
_YELLOW, _ORANGE, _MAGENTA = (1.0, 0.85, 0.1), (1.0, 0.6, 0.1), (1.0, 0.3, 1.0)

# Outer, middle, inner. For heading, attitude and bank these are rviz's colours for z, y and x.
_COLOURS = (0.3, 0.65, 1.0), (0.3, 0.9, 0.35), (1.0, 0.35, 0.3)
_RADII = 1.0, 1.0, 0.75


def _mirrored(*corners: tuple[float, float, float]) -> list[Components]:
    return [*corners, *((x, -y, z) for x, y, z in reversed(corners))]


_WINGS = [
    *_mirrored((0.25, 0, 0), (-0.08, 0.55, 0), (-0.12, 0, 0)),
    *_mirrored((-0.3, 0, 0), (-0.52, 0.22, 0), (-0.5, 0, 0)),
]
_FIN = [(-0.2, 0, 0.03), (-0.5, 0, 0.03), (-0.54, 0, 0.38)]

# The aeroplane, in the body's axes: type, colour, scale and points.
_BODY = (
    (Marker.SPHERE, _WHITE, (1.05, 0.15, 0.15), ()),
    (Marker.ARROW, _YELLOW, (0.1, 0.14, 0.24), [(0.3, 0, 0), (0.68, 0, 0)]),
    (Marker.TRIANGLE_LIST, _GREY, (1, 1, 1), _WINGS),
    (Marker.TRIANGLE_LIST, _ORANGE, (1, 1, 1), _FIN),
)


class _Canvas:
    """Makes markers whose points are given in REP 103's axes, around the body's position."""

    def __init__(
        self, sample: Sample, body: Components, frame: str, body_frame: str, lifetime: float,
    ) -> None:
        own_frame = sample.view.frame.lstrip('/')
        # The stamp stays zero, which tells rviz to use the latest transform.
        self._header = Header(frame_id=frame or body_frame or own_frame or FALLBACK_FRAME)
        self._lifetime = Duration(sec=int(lifetime), nanosec=int(lifetime % 1 * 1e9))
        self.markers: list[Marker] = []
        self._ids: dict[str, int] = {}

        axes, position = sample.converter.geometry.axes, sample.position()
        world = normalized(axes.world)
        if self._header.frame_id == body_frame:  # TF will add the body's rotation, so take it out
            self._turn, self._origin = conjugate(body), np.zeros(3)
        elif position and self._header.frame_id == own_frame and axes.handedness > 0:
            self._turn, self._origin = conjugate(world), np.array(position)  # the source's axes
        else:
            self._turn = IDENTITY
            self._origin = axes.handedness * np.array(rotate(world, position or (0, 0, 0)))

    def add(
        self, ns: str, kind: int, colour: Components, scale: Components,
        points: Iterable[Components] = (), *, fill: float = 1.0, at: Components = (0, 0, 0),
        turn: Components = IDENTITY, **fields: Any,
    ) -> None:
        self._ids[ns] = self._ids.get(ns, -1) + 1
        x, y, z, w = map(float, multiply(self._turn, turn))
        red, green, blue = colour
        corners = [_xyz(Point, point) for point in points]
        if kind == Marker.TRIANGLE_LIST:  # with no vertex colours, rviz leaves one side black
            fields['colors'] = [ColorRGBA(r=red, g=green, b=blue, a=fill)] * len(corners)
        self.markers.append(Marker(
            header=self._header, ns=ns, id=self._ids[ns], type=kind, lifetime=self._lifetime,
            pose=Pose(
                position=_xyz(Point, self._origin + rotate(self._turn, at)),
                orientation=Quaternion(x=x, y=y, z=z, w=w)),
            scale=_xyz(Vector3, scale), color=ColorRGBA(r=red, g=green, b=blue, a=1.0),
            points=corners, **fields))

    def write(
        self, ns: str, text: str, colour: Components, height: float, at: Components, **fields: Any,
    ) -> None:
        # rviz2 takes scale.x for the width of a space.
        scale = height / 3, height, height
        self.add(ns, Marker.TEXT_VIEW_FACING, colour, scale, at=at, text=text, **fields)


def markers(sample: Sample, frame: str, lifetime: float, body_frame: str = '') -> MarkerArray:
    """
    Draw a sample.

    :param frame: the frame to draw in, or blank for `body_frame` or else the input's.
    :param lifetime: the seconds after which rviz removes the picture.
    """
    converter = sample.converter
    arcs, body = figure(converter.geometry, sample.angles)
    canvas = _Canvas(sample, body, frame, body_frame, lifetime)
    for kind, colour, scale, points in _BODY:
        canvas.add('body', kind, colour, scale, points, turn=body)

    for line, (arc, colour, radius) in enumerate(zip(arcs, _COLOURS, _RADII, strict=True)):
        name = converter.names[arc.column]
        degrees = math.degrees(sample.angles[arc.column] / converter.geometry.unit)
        _draw_arc(canvas, name, arc, colour, radius)
        # rviz's font has no degree sign. Adding zero turns -0.0 into 0.0.
        text = f'{name} {round(degrees, 1) + 0.0:.1f} deg'
        canvas.write(name, text, colour, 0.13, (0, 0, 1.6 - 0.15 * line))

    inner = converter.names[arcs[2].column]
    canvas.write(
        'pole', f'POLE: {inner} is held at 0', _MAGENTA, 0.16, (0, 0, 1.8),
        action=Marker.ADD if sample.at_pole() else Marker.DELETE)
    return MarkerArray(markers=canvas.markers)


def _draw_arc(canvas: _Canvas, name: str, arc: Arc, colour: Components, radius: float) -> None:
    points = (arc.points * radius).tolist()
    centre = 0, 0, 0
    canvas.add(name, Marker.LINE_STRIP, colour, (0.025, 1, 1), points)
    canvas.add(name, Marker.TRIANGLE_LIST, colour, (1, 1, 1), _fan(points), fill=0.25)
    canvas.add(name, Marker.LINE_LIST, colour, (0.008, 1, 1),
               [centre, points[0], centre, points[-1]])
    canvas.add(name, Marker.SPHERE, colour, (0.07, 0.07, 0.07), at=points[-1])
    canvas.write(name, '0', colour, 0.1, arc.points[0] * (radius + 0.09))
    is_roomy = len(points) > 3
    middle = arc.points[len(points) // 2] + arc.points[(len(points) - 1) // 2]
    canvas.write(name, name, colour, 0.1, middle / 2 * (radius + 0.24),
                 action=Marker.ADD if is_roomy else Marker.DELETE)


def _fan(points: list[Components]) -> Iterator[Components]:
    for start, end in pairwise(points):
        yield from ((0, 0, 0), start, end)


def _xyz(message_class: type[Point | Vector3], values: Iterable[float]) -> Point | Vector3:
    x, y, z = map(float, values)
    return message_class(x=x, y=y, z=z)
