"""Reading one transform from a message, and refusing it if it is invalid."""

from dataclasses import dataclass
import math

from quat_euler_node.core.quaternions import rescaled
from quat_euler_node.frames.buffer import SECOND
from quat_euler_node.frames.transform import Transform
from quat_euler_node.messages.drops import why_invalid
from quat_euler_node.messages.layout import View
from quat_euler_node.problems import Code

_NOT_A_ROTATION = {
    Code.ZERO: 'its quaternion is all zeros',
    Code.NOT_FINITE: 'its quaternion holds NaN or infinity',
}


class InvalidTransformError(Exception):
    """A transform that must be ignored."""

    def __init__(self, reason: str, code: Code = Code.TF_INVALID_TRANSFORM) -> None:
        """Take the reason, as the end of a sentence."""
        super().__init__(reason)
        self.code = code


@dataclass
class InvalidTransforms:
    """The invalid transforms of one child frame. All but the count describe the last one."""

    link: str
    reason: str
    code: Code
    is_static: bool
    count: int = 1
    is_current: bool = True  # until a valid transform follows

    def describe(self) -> str:
        """Say what is wrong, and what to do."""
        return (
            f'The transform {self.link} is invalid and is ignored: {self.reason}. '
            'Fix its publisher.')


def read_transform(view: View, data: bytes) -> tuple[int, Transform]:
    """
    Return the stamp in nanoseconds, and the transform with its quaternion normalized.

    :raise InvalidTransformError: if every release of tf2 would refuse it.
    """
    if not (view.stamp and view.position):
        raise InvalidTransformError('it has no stamp or no translation', Code.MALFORMED)
    parent = view.frame.lstrip('/')
    if not parent:
        raise InvalidTransformError('its frame_id is empty')
    if parent == view.sensor:
        raise InvalidTransformError('its frame_id and its child_frame_id are the same')

    x, y, z, w = view.quaternion(data)
    sent_length = length = math.hypot(x, y, z, w)
    if not 0.5 < length < 2:
        code = why_invalid(x, y, z, w)
        if code:
            raise InvalidTransformError(_NOT_A_ROTATION[code], code)
        x, y, z, w = rescaled(x, y, z, w)  # or the length may overflow
        length = math.hypot(x, y, z, w)
    translation = view.position(data)
    if math.isnan(sum(translation)):
        raise InvalidTransformError('its translation holds NaN')

    seconds, nanoseconds = view.stamp(data)
    rotation = x / length, y / length, z / length, w / length
    return seconds * SECOND + nanoseconds, Transform(parent, rotation, translation, sent_length)
