"""Whether time went back, as when a bag loops or a simulation is reset."""

import math

from quat_euler_node.core.alternation import DEFAULT_MIN_JUMP, angle_between
from quat_euler_node.core.quaternions import IDENTITY, Components
from quat_euler_node.messages.layout import NO_STAMP, Stamp

# Samples that are out of order by up to this many seconds still belong to one series.
_MAX_DISORDER = 1.0


class RestartDetector:
    """Tells the start of a new series from one stray stamp, be that an old one or one ahead."""

    def __init__(self) -> None:
        """Start with no samples."""
        self._has_stamps = False
        self._q: Components = IDENTITY  # of the last sample in the series
        self._before = self._last = -math.inf  # the times of its last two samples
        self._was_early = False

    def is_restart(self, stamp: Stamp, arrival: float, q: Components) -> bool:
        """Look at the next sample. Its arrival is its time only if no sample has had a stamp."""
        if stamp != NO_STAMP:
            time = stamp[0] + stamp[1] / 1e9
            if not self._has_stamps:
                self._has_stamps, self._last = True, -math.inf
        elif self._has_stamps:
            return False
        else:
            time = arrival

        is_restart = self._was_early and time < self._last
        # A time that follows on from the one before the last shows that the last was ahead.
        if not is_restart and time < self._last - _MAX_DISORDER and time < self._before:
            if angle_between(self._q, q) <= DEFAULT_MIN_JUMP:
                self._was_early = True  # the motion goes on, so let the next sample decide
                return False
            is_restart = True
        if is_restart:
            self._last = -math.inf
        self._before, self._last, self._q, self._was_early = self._last, time, q, False
        return is_restart
