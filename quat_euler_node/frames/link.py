"""All that is known of one frame's place in its parent."""

from collections import deque
import math
from typing import NamedTuple

from quat_euler_node.core.alternation import Alternation, angle_between
from quat_euler_node.frames.history import LinkHistory
from quat_euler_node.frames.transform import StampedTransform, Transform

# Static rotations that are closer than this are the same one, rounded: 3.14 is 0.09° from pi.
_SAME_ROTATION = math.radians(0.5)

# This many changes of parent within this many seconds are a conflict. Fewer are a hand-over.
_CONFLICT_CHANGES, _CONFLICT_SECONDS = 3, 5.0

# From Kilted on, tf2 refuses a quaternion whose squared length is this far from 1.
_TF2_TOLERANCE = 0.01

# Rounding explains a length that is this far from 1. Beyond that, the numbers may be no rotation.
_MAX_ROUNDING = 0.05

# Seconds for which a dynamic link must send no such length, before it is trusted again.
_WRONG_LENGTH_HOLD = 5.0


class _ParentChange(NamedTuple):
    old_parent: str
    arrival: float


class Link:
    """A child frame's transforms. If it has both static and dynamic ones, the dynamic count."""

    def __init__(self, child: str, parent: str) -> None:
        """Start with no transforms."""
        self.child, self.parent = child, parent
        self.static: StampedTransform | None = None
        self.static_changes = 0  # how often a static transform disagreed with the one before
        self.static_conflict: tuple[Transform, Transform] | None = None  # of live publishers
        self.is_dynamic = False
        self.history = LinkHistory()
        self.alternation = Alternation()
        self.rounded_length: float | None = None  # the last one that was a little off 1
        self.wrong_length: float | None = None  # a recent one that was far off
        self._wrong_length_at = 0.0
        self._parent_changes: deque[_ParentChange] = deque(maxlen=_CONFLICT_CHANGES)

    def __str__(self) -> str:
        """Name both ends."""
        return f'{self.parent} → {self.child}'

    def set_static(self, stamp: int, transform: Transform) -> None:
        """Replace the static transform."""
        if self.static and disagree(self.static.transform, transform):
            self.static_changes += 1
        self.static = StampedTransform(stamp, transform)
        if not self.is_dynamic:
            self.parent = transform.parent
            self.rounded_length = self.wrong_length = None
            self._note_length(transform.sent_length, 0.0)

    def add_dynamic(self, stamp: int, transform: Transform, arrival: float) -> list[int]:
        """Add a dynamic transform. Return the stamps that this makes new."""
        self.is_dynamic = True
        self.alternation.see(transform.rotation)
        self._note_length(transform.sent_length, arrival)
        if transform.parent != self.parent:
            self._parent_changes.append(_ParentChange(self.parent, arrival))
            self.parent = transform.parent
        return self.history.add(stamp, transform, arrival)

    def get(self, stamp: int) -> Transform | None:
        """Return the transform at a time, unless that would take extrapolation."""
        if self.static and not self.is_dynamic:
            return self.static.transform
        return self.history.get(stamp)

    def conflicting_parents(self, now: float) -> list[str]:
        """Return the parents between which it alternates, if it does."""
        changes = self._parent_changes
        if len(changes) < _CONFLICT_CHANGES or now - changes[0].arrival >= _CONFLICT_SECONDS:
            return []
        return sorted({self.parent, *(change.old_parent for change in changes)})

    def _note_length(self, length: float, arrival: float) -> None:
        if self.wrong_length and abs(arrival - self._wrong_length_at) > _WRONG_LENGTH_HOLD:
            self.wrong_length = None
        if abs(length * length - 1) < _TF2_TOLERANCE:
            return
        if abs(length - 1) <= _MAX_ROUNDING:
            self.rounded_length = length
        else:
            self.wrong_length, self._wrong_length_at = length, arrival


def disagree(first: Transform, second: Transform) -> bool:
    """Return whether two transforms of one child would give different angles."""
    if first.parent != second.parent:
        return True
    return angle_between(first.rotation, second.rotation) > _SAME_ROTATION
