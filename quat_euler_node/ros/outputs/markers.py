"""The picture: an aeroplane, an arc for each angle, their values, and any state but OK."""

from collections.abc import Iterator
from itertools import pairwise
import math
from typing import NamedTuple

import numpy as np
from visualization_msgs.msg import Marker, MarkerArray

from quat_euler_node.core.figure import figure
from quat_euler_node.core.quaternions import Components, Triple
from quat_euler_node.messages.sample import Sample
from quat_euler_node.monitors.status import Status
from quat_euler_node.problems import State
from quat_euler_node.ros.outputs.canvas import Canvas
from quat_euler_node.ros.outputs.placement import Placement
from quat_euler_node.ros.outputs.status_sign import sign_colour, sign_text

_WHITE, _GREY = (0.95, 0.95, 0.95), (0.72, 0.74, 0.78)
_YELLOW, _ORANGE, _MAGENTA = (1.0, 0.85, 0.1), (1.0, 0.6, 0.1), (1.0, 0.3, 1.0)

# Outer, middle, inner. For heading, attitude and bank these are rviz's colours for z, y and x.
_COLOURS = (0.3, 0.65, 1.0), (0.3, 0.9, 0.35), (1.0, 0.35, 0.3)
_RADII = 1.0, 1.0, 0.75

# In metres: the height of a line of text, and how far above the body each kind of text stands.
_LINE_HEIGHT, _LABEL_HEIGHT = 0.14, 0.11
_VALUES_ABOVE = 1.58, 1.43, 1.28
_POLE_ABOVE = 1.73
_SIGN_BOTTOM = 1.83
_CAPTION_ABOVE = -1.45

# How far outside its arc a label stands.
_NAME_MARGIN, _ZERO_MARGIN = 0.3, 0.1

# A shorter arc has no room for its name.
_MIN_NAMED_POINTS = 4


def _mirrored(*corners: Triple) -> list[Components]:
    return [*corners, *((x, -y, z) for x, y, z in reversed(corners))]


_WINGS = [
    *_mirrored((0.25, 0, 0), (-0.08, 0.55, 0), (-0.12, 0, 0)),
    *_mirrored((-0.3, 0, 0), (-0.52, 0.22, 0), (-0.5, 0, 0)),
]
_FIN = [(-0.2, 0, 0.03), (-0.5, 0, 0.03), (-0.54, 0, 0.38)]
_NOSE = [(0.3, 0, 0), (0.68, 0, 0)]


class _Angle(NamedTuple):
    """One angle, as it is drawn."""

    name: str
    degrees: float
    colour: Triple
    radius: float
    directions: np.ndarray  # (n, 3) unit vectors along its arc


def markers(
    sample: Sample | None, status: Status, placement: Placement, lifetime: float,
    caption: str = '',
) -> MarkerArray:
    """
    Return a whole picture, which replaces the one before.

    :param sample: None takes the aeroplane and the angles down.
    :param lifetime: the seconds after which rviz removes the picture.
    :param caption: stands below the picture.
    """
    canvas = Canvas(placement, lifetime)
    if not sample:
        canvas.clear()
    text = sign_text(status)
    above = _SIGN_BOTTOM + len(text.splitlines()) * _LINE_HEIGHT / 2
    canvas.write_above('status', text, sign_colour(status.state), _LINE_HEIGHT, above)
    if caption:
        canvas.write_above('caption', caption, _GREY, _LINE_HEIGHT, _CAPTION_ABOVE)
    if sample:
        _draw_sample(canvas, sample, status.state)
    return MarkerArray(markers=canvas.markers)


def _draw_sample(canvas: Canvas, sample: Sample, state: State) -> None:
    converter = sample.converter
    arcs, body = figure(converter.geometry, sample.angles)
    angles = []
    for arc, colour, radius in zip(arcs, _COLOURS, _RADII, strict=True):
        degrees = math.degrees(sample.angles[arc.column] / converter.geometry.unit)
        angles.append(_Angle(converter.names[arc.column], degrees, colour, radius, arc.points))

    _draw_aeroplane(canvas, body, state)
    for angle, above in zip(angles, _VALUES_ABOVE, strict=True):
        _draw_arc(canvas, angle)
        # rviz's font has no degree sign. Adding zero turns -0.0 into 0.0.
        text = f'{angle.name} {round(angle.degrees, 1) + 0.0:.1f} deg'
        canvas.write_above(angle.name, text, angle.colour, _LINE_HEIGHT, above)
    pole = ''
    if sample.at_pole():
        pole = f'POLE: {angles[-1].name} is held at 0'
    canvas.write_above('pole', pole, _MAGENTA, _LINE_HEIGHT, _POLE_ABOVE)
    _label_arcs(canvas, angles)


def _draw_aeroplane(canvas: Canvas, body: Components, state: State) -> None:
    """Draw it in the colour of any state but OK, which shows from too far away to read."""
    fuselage, wings = _WHITE, _GREY
    if state is not State.OK:
        fuselage = wings = sign_colour(state)
    canvas.add('body', Marker.SPHERE, fuselage, (1.05, 0.15, 0.15), rotation=body)
    canvas.add('body', Marker.ARROW, _YELLOW, (0.1, 0.14, 0.24), _NOSE, rotation=body)
    canvas.add('body', Marker.TRIANGLE_LIST, wings, (1, 1, 1), _WINGS, rotation=body)
    canvas.add('body', Marker.TRIANGLE_LIST, _ORANGE, (1, 1, 1), _FIN, rotation=body)


def _draw_arc(canvas: Canvas, angle: _Angle) -> None:
    name, colour = angle.name, angle.colour
    points = (angle.directions * angle.radius).tolist()
    centre = 0, 0, 0
    canvas.add(name, Marker.LINE_STRIP, colour, (0.025, 1, 1), points)
    canvas.add(name, Marker.TRIANGLE_LIST, colour, (1, 1, 1), _fan(points), fill=0.25)
    canvas.add(name, Marker.LINE_LIST, colour, (0.008, 1, 1),
               [centre, points[0], centre, points[-1]])
    canvas.add(name, Marker.SPHERE, colour, (0.07, 0.07, 0.07), at=points[-1])


def _label_arcs(canvas: Canvas, angles: list[_Angle]) -> None:
    """Label the arcs where there is room. The names go first, because they say more."""
    for angle in angles:
        count = len(angle.directions)
        middle = (angle.directions[count // 2] + angle.directions[(count - 1) // 2]) / 2
        text = ''
        if count >= _MIN_NAMED_POINTS:
            text = angle.name
        at = middle * (angle.radius + _NAME_MARGIN)
        canvas.label(angle.name, text, angle.colour, _LABEL_HEIGHT, at)
    for angle in angles:
        at = angle.directions[0] * (angle.radius + _ZERO_MARGIN)
        canvas.label(angle.name, '0', angle.colour, _LABEL_HEIGHT, at)


def _fan(points: list[Components]) -> Iterator[Components]:
    for start, end in pairwise(points):
        yield from ((0, 0, 0), start, end)
