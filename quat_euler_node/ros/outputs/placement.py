"""What a picture shows, in which frame it is drawn, and where in that frame."""

from typing import NamedTuple

from quat_euler_node.core.figure import figure
from quat_euler_node.core.geometry import Geometry
from quat_euler_node.core.quaternions import IDENTITY, Components, conjugate, normalized, rotate
from quat_euler_node.messages.sample import Sample
from quat_euler_node.settings import Settings

# For an input that names no frame, or has not yet named one.
FALLBACK_FRAME = 'world'

# REP 103's endings for frames whose z is not up. TF turns them into a frame whose z is.
_SECONDARY_FRAMES = '_ned', '_optical', '_optical_frame'

_ORIGIN, _Z = (0.0, 0.0, 0.0), (0.0, 0.0, 1.0)


class Snapshot(NamedTuple):
    """What is drawn of a sample. Another thread may read this, while a converter may change."""

    angles: Components
    geometry: Geometry
    at_pole: bool
    frame: str
    position: Components | None

    @classmethod
    def of(cls, sample: Sample) -> 'Snapshot':
        """Read a sample now."""
        return cls(
            sample.angles, sample.converter.geometry, sample.at_pole(),
            sample.view.frame.lstrip('/'), sample.position())


class Placement(NamedTuple):
    """The pose, in a frame, of the picture's axes: REP 103's world axes, moved to the body."""

    frame: str
    position: Components = _ORIGIN
    rotation: Components = IDENTITY
    text_up: Components = _Z  # in the picture's axes: the direction that rviz shows as up


def on_robot(sample: Snapshot | None, settings: Settings) -> Placement:
    """Return the placement that puts the picture on the robot, as far as the input tells."""
    own_frame = settings.parent_frame
    if sample:
        own_frame = sample.frame
    frame = settings.marker_frame or settings.body_frame or own_frame or FALLBACK_FRAME
    if not sample:
        return Placement(frame)

    geometry, position = sample.geometry, sample.position
    if frame == settings.body_frame:  # TF will add the body's rotation, so take it out
        return Placement(frame, rotation=conjugate(figure(geometry, sample.angles).body))
    if not position:
        return Placement(frame)

    world, handedness = normalized(geometry.axes.world), geometry.axes.handedness
    if frame != own_frame or handedness < 0:  # this frame is taken to have REP 103's axes
        return Placement(frame, [handedness * part for part in rotate(world, position)])
    if frame.lower().endswith(_SECONDARY_FRAMES):
        return Placement(frame, position, conjugate(world))
    # rviz shows this frame with z up, even if that is the source's down.
    return Placement(frame, position, conjugate(world), text_up=rotate(world, _Z))
