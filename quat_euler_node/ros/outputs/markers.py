"""The picture: an aeroplane, an arc for each angle, their values, and any state but OK."""

import math

import numpy as np
from visualization_msgs.msg import Marker

from quat_euler_node.core.figure import figure
from quat_euler_node.core.quaternions import Components, Triple
from quat_euler_node.monitors.status import Status
from quat_euler_node.problems import State
from quat_euler_node.ros.outputs.canvas import Canvas
from quat_euler_node.ros.outputs.placement import Placement, Snapshot
from quat_euler_node.ros.outputs.signs import sign_colour, sign_text

_WHITE, _GREY = (0.95, 0.95, 0.95), (0.72, 0.74, 0.78)
_YELLOW, _ORANGE, _MAGENTA = (1.0, 0.85, 0.1), (1.0, 0.6, 0.1), (1.0, 0.3, 1.0)

# Outer, middle, inner. For heading, attitude and bank these are rviz's colours for z, y and x.
_COLOURS = (0.3, 0.65, 1.0), (0.3, 0.9, 0.35), (1.0, 0.35, 0.3)
_RADII = 1.0, 1.0, 0.75

# In metres: the height of a line, and how far outside its arc the "0" stands.
_LINE_HEIGHT, _ZERO_MARGIN = 0.2, 0.13

# The texts belong to a point this many metres above the body, so that a map does not hide them.
# On the screen they begin this many lines above that point, so that they clear the arcs.
_TEXTS_ABOVE, _CLEAR_LINES = 0.3, 7

_Text = tuple[str, str, Triple]  # its namespace, its lines and its colour


def _mirrored(*corners: Triple) -> list[Components]:
    return [*corners, *((x, -y, z) for x, y, z in reversed(corners))]


_WINGS = [
    *_mirrored((0.25, 0, 0), (-0.08, 0.55, 0), (-0.12, 0, 0)),
    *_mirrored((-0.3, 0, 0), (-0.52, 0.22, 0), (-0.5, 0, 0)),
]
_FIN = [(-0.2, 0, 0.03), (-0.5, 0, 0.03), (-0.54, 0, 0.38)]
_NOSE = [(0.3, 0, 0), (0.68, 0, 0)]


def markers(
    sample: Snapshot | None, status: Status, placement: Placement, lifetime: float,
    caption: str = '',
) -> bytes:
    """
    Return a whole picture, which replaces the one before, as a serialized MarkerArray.

    :param sample: None takes the aeroplane and the angles down.
    :param lifetime: the seconds after which rviz removes the picture.
    :param caption: stands below the values.
    """
    canvas = Canvas(placement, lifetime)
    values = []
    if sample:
        values = _draw_sample(canvas, sample, status.state)
    else:
        canvas.clear()
    sign = 'status', sign_text(status), sign_colour(status.state)
    _write_column(canvas, [sign, *values, ('caption', caption, _GREY)], placement.text_up)
    return canvas.serialize()


def _write_column(canvas: Canvas, texts: list[_Text], up: Components) -> None:
    """
    Write texts one below the other, and above the aeroplane, as seen from any side.

    Texts at different points print over each other from some side. So all have their centre at
    one point, and blank lines at the end of each push it up the screen, by half a line each.
    rviz2 skips a text if the box around its characters, laid flat on the ground, is out of view.
    A tab on the last line shows as nothing, and makes that box reach over the point.
    """
    at = [_TEXTS_ABOVE * part for part in up]
    lines_below = _CLEAR_LINES + sum(len(text.splitlines()) for _, text, _ in texts)
    for ns, text, colour in texts:
        lines = len(text.splitlines())
        lines_below -= lines
        padding = '\n' * (lines + 2 * lines_below) + '\t'
        canvas.write(ns, text + padding, colour, _LINE_HEIGHT, at)


def _draw_sample(canvas: Canvas, sample: Snapshot, state: State) -> list[_Text]:
    """Draw the aeroplane and the arcs, and return the texts that go with them."""
    geometry = sample.geometry
    arcs, body = figure(geometry, sample.angles)
    names = [geometry.convention.names[arc.column] for arc in arcs]
    _draw_aeroplane(canvas, body, state)
    pole = ''
    if sample.at_pole:
        pole = f'POLE: {names[-1]} is held at 0'
    texts = [('pole', pole, _MAGENTA)]
    for name, arc, colour, radius in zip(names, arcs, _COLOURS, _RADII, strict=True):
        _draw_arc(canvas, name, colour, arc.points * radius)
        degrees = math.degrees(sample.angles[arc.column] / geometry.unit)
        # rviz's font has no degree sign. Adding zero turns -0.0 into 0.0.
        texts.append((name, f'{name} {round(degrees, 1) + 0.0:.1f} deg', colour))
    zero = arcs[0].points[0] * (_RADII[0] + _ZERO_MARGIN)
    canvas.write(names[0], '0', _COLOURS[0], _LINE_HEIGHT, zero.tolist())
    return texts


def _draw_aeroplane(canvas: Canvas, body: Components, state: State) -> None:
    """Draw it in the colour of any state but OK, which shows from too far away to read."""
    fuselage, wings = _WHITE, _GREY
    if state is not State.OK:
        fuselage = wings = sign_colour(state)
    canvas.add('body', Marker.SPHERE, fuselage, (1.05, 0.15, 0.15), rotation=body)
    canvas.add('body', Marker.ARROW, _YELLOW, (0.1, 0.14, 0.24), _NOSE, rotation=body)
    canvas.add('body', Marker.TRIANGLE_LIST, wings, (1, 1, 1), _WINGS, rotation=body)
    canvas.add('body', Marker.TRIANGLE_LIST, _ORANGE, (1, 1, 1), _FIN, rotation=body)


def _draw_arc(canvas: Canvas, name: str, colour: Triple, points: np.ndarray) -> None:
    centre, first, last = (0, 0, 0), points[0].tolist(), points[-1].tolist()
    fan = np.zeros((3 * (len(points) - 1), 3))  # each triangle's first corner is the centre
    fan[1::3], fan[2::3] = points[:-1], points[1:]
    canvas.add(name, Marker.LINE_STRIP, colour, (0.025, 1, 1), points)
    canvas.add(name, Marker.TRIANGLE_LIST, colour, (1, 1, 1), fan, fill=0.25)
    canvas.add(name, Marker.LINE_LIST, colour, (0.008, 1, 1), [centre, first, centre, last])
    canvas.add(name, Marker.SPHERE, colour, (0.07, 0.07, 0.07), at=last)
