"""Telling that a series of orientations comes from two sources that disagree."""

import math

from quat_euler_node.core.quaternions import Components, rotation_between

# Two sources show as this many jumps back to where the last began, with no pause this long.
_RETURNS, _PAUSE = 6, 5.0

# The sizes of a jump, in radians: where several are known to publish, and where they may. A
# wheel that makes half a turn between samples alternates too.
SEVERAL = math.radians(3), math.inf
UNKNOWN = math.radians(10), math.radians(135)


class Alternation:
    """Count the jumps that go back to where the one before began."""

    def __init__(self) -> None:
        """Start with nothing seen."""
        self.least, self.most = UNKNOWN
        self._last: Components = (0.0, 0.0, 0.0, 0.0)
        self._left: Components = self._last
        self._returns = self._reviewed = 0
        self._returned_at, self._size = -math.inf, 0.0

    def see(self, q: Components) -> None:
        """Look at a quaternion with a length of about 1."""
        last, self._last = self._last, q
        if 2 * math.dist(q, last) > self.least:  # about the angle, or more
            self.see_step(last, q)

    def see_step(self, last: Components, q: Components) -> None:
        """Look at two quaternions that follow each other. Small steps may be left out."""
        size = math.hypot(*rotation_between(last, q))
        if self.least < size < self.most:
            if any(self._left) and math.hypot(*rotation_between(self._left, q)) < size / 3:
                self._returns, self._size = self._returns + 1, size
            self._left = last

    def review(self, now: float) -> float:
        """Return how many degrees apart the sources are at a time in seconds, or 0."""
        if self._returns > self._reviewed:
            self._returned_at = now
        elif abs(now - self._returned_at) > _PAUSE:
            self._returns = 0
        self._reviewed = self._returns
        return math.degrees(self._size) if self._returns >= _RETURNS else 0.0
