"""Telling that a series of orientations comes from two sources that disagree."""

import math

from quat_euler_node.core.quaternions import Components, conjugate, multiply, rotation_between

# Two sources show as this many jumps back to where the last began, with no pause this long.
_MIN_RETURNS, _MAX_PAUSE = 6, 5.0

# A jump is a return if it ends within this share of its size from where the last one began.
_RETURN_SHARE = 1 / 3

# Smaller jumps than this may come from one sensor that is shaken.
DEFAULT_MIN_JUMP = math.radians(10)

# A wheel that turns by more than this between samples also comes back near where it was.
_SPIN_JUMP = math.radians(135)

# So such jumps count only after this many returns in a row, which a wheel does not make by chance.
_MIN_LARGE_RETURNS = 10

# Half a revolution is the same in both directions. It is a return if it ends this close.
_HALF_REVOLUTION_ERROR = math.radians(2)


def angle_between(first: Components, second: Components) -> float:
    """Return the angle between two orientations, in radians from 0 to pi."""
    return math.hypot(*rotation_between(first, second))


class Alternation:
    """Counts the jumps that go back to where the one before began."""

    def __init__(self) -> None:
        """Start with nothing seen."""
        self.min_jump = DEFAULT_MIN_JUMP  # in radians
        self.may_spin = True  # whether the series may be that of one fast wheel
        self._last: Components | None = None
        self._last_jump: tuple[Components, Components] | None = None  # its start and its end
        self._large_returns = 0  # in a row
        self._returns = self._reviewed_returns = 0
        self._returned_at = -math.inf
        self._size = 0.0

    def see(self, q: Components) -> None:
        """Look at the next unit quaternion."""
        last, self._last = self._last, q
        # Twice the distance is about the angle, or more. It is much cheaper to work out.
        if last and 2 * math.dist(q, last) > self.min_jump:
            self.see_step(last, q)

    def see_step(self, start: Components, end: Components) -> None:
        """Look at two quaternions that follow each other. Small steps may be left out."""
        size = angle_between(start, end)
        if size <= self.min_jump:
            return
        last_jump, self._last_jump = self._last_jump, (start, end)
        if last_jump is None:
            return
        last_start, last_end = last_jump
        is_return = angle_between(last_start, end) < _RETURN_SHARE * size
        if self.may_spin and size > _SPIN_JUMP:
            if is_return and not (last_end == start and _is_spin(last_start, start, end)):
                self._large_returns += 1
            else:
                self._large_returns = 0
            is_return = self._large_returns > _MIN_LARGE_RETURNS
        if is_return:
            self._returns += 1
            self._size = size

    def review(self, now: float) -> float:
        """Return how many degrees apart the sources are at a time in seconds, or 0."""
        if self._returns > self._reviewed_returns:
            self._returned_at = now
        elif abs(now - self._returned_at) > _MAX_PAUSE:
            self._returns = 0
        self._reviewed_returns = self._returns
        if self._returns < _MIN_RETURNS:
            return 0.0
        return math.degrees(self._size)


def _is_spin(first: Components, second: Components, third: Components) -> bool:
    """Return whether the second of two steps is more like the first again than like a return."""
    error_as_return = angle_between(first, third)
    error_as_spin = angle_between(multiply(second, conjugate(first), second), third)
    return error_as_return > max(_HALF_REVOLUTION_ERROR, error_as_spin / 2)
