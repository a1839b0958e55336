"""A quaternion that stands still while the gyro or gravity moves."""

from collections import deque
from dataclasses import dataclass, field
import math
from typing import NamedTuple

import numpy as np

from quat_euler_node.checks.imu.bias import MAX_BIAS, MAX_WOBBLE
from quat_euler_node.checks.imu.sensors import MAX_G, MAX_TILT_ERROR, MIN_G, explained_tilt
from quat_euler_node.checks.imu.vectors import angle_between, length
from quat_euler_node.checks.imu.windows import BIAS_ALLOWANCE, MAX_READING, MIN_WINDOWS, Windows

# A quaternion stands still while it stays within this angle, beyond its noise.
MAX_STILL_ANGLE = math.radians(0.5)

# It is frozen if the other sensors moved in MIN_WINDOWS of this many windows.
RECENT_WINDOWS = 20

# No vehicle circles steadily at more rad/s than this. A larger steady reading is a bias in deg/s.
MAX_STEADY_TURN = 2.0


class Freeze(NamedTuple):
    """A time in which the quaternion was frozen."""

    start: float
    end: float
    fastest: float  # the gyro's highest reading


@dataclass
class _Stillness:
    """What the other sensors have done since the quaternion last moved."""

    first: Windows  # one row, as are the windows below
    calmest: np.ndarray  # the gyro's lowest reading
    fastest: float = 0.0
    moved: deque[bool] = field(default_factory=lambda: deque(maxlen=RECENT_WINDOWS))


class FreezeDetector:
    """Looks at calibrated windows whose acceleration is in g."""

    def __init__(self) -> None:
        """Start with nothing seen."""
        self.current: Freeze | None = None
        self._stillness: _Stillness | None = None

    def observe(self, windows: Windows, is_unit_known: bool) -> list[Freeze]:
        """Return the freezes in the next windows. Until it has turned, a gyro may be in deg/s."""
        found = {}
        for window in map(windows.select, range(len(windows))):
            self._see(window, is_unit_known)
            if self.current:
                found[self.current.start] = self.current
        return list(found.values())

    def _see(self, window: Windows, is_unit_known: bool) -> None:
        still = self._stillness
        if not still or _has_moved(still.first, window):
            self.current, self._stillness = None, _Stillness(window, np.full(3, MAX_READING))
            return
        has_moved = _has_gravity_moved(still.first, window)
        if window.is_whole:
            rate = window.gyro_turn / window.seconds
            still.fastest = max(still.fastest, float(length(rate)))
            still.calmest = min(still.calmest, rate, key=length)
            has_moved |= _has_gyro_moved(still, window, is_unit_known)
        still.moved.append(has_moved)
        if self.current or sum(still.moved) >= MIN_WINDOWS:
            self.current = Freeze(float(still.first.start), float(window.end), still.fastest)


def _has_moved(first: Windows, window: Windows) -> bool:
    limit = MAX_STILL_ANGLE + window.jitter
    if length(window.body_turn + window.skipped_turn) > limit:
        return True
    return bool(abs(first.quaternion @ window.quaternion) < math.cos(limit / 2))


def _has_gyro_moved(still: _Stillness, window: Windows, is_unit_known: bool) -> bool:
    """Return whether the gyro reads more than a bias, which is steady, can explain."""
    rate, noise = window.gyro_turn / window.seconds, window.gyro_noise / window.seconds
    wobble = (length(window.body_turn) + 2 * window.jitter) / window.seconds
    if not is_unit_known:
        wobble = np.degrees(wobble)
    first_noise = still.first.gyro_noise / (still.first.end - still.first.start)
    if length(rate - still.calmest) > BIAS_ALLOWANCE + noise + first_noise + wobble:
        return True
    if length(rate) < MAX_BIAS + noise:
        return False
    if is_unit_known:
        return True

    # A steady reading is a turn if it is about the vertical, has less noise than one in deg/s,
    # and has no live estimate beside it.
    if length(rate) > MAX_STEADY_TURN or noise > MAX_WOBBLE:
        return False
    if not np.array_equal(window.quaternion, still.first.quaternion):
        return False
    angle = angle_between(rate, window.acceleration)
    is_vertical = min(angle, math.pi - angle) < MAX_TILT_ERROR + _explained_tilt(window)
    return bool(is_vertical or not window.acceleration.any())


def _has_gravity_moved(first: Windows, window: Windows) -> bool:
    if not all(MIN_G < length(each.acceleration) < MAX_G for each in (first, window)):
        return False
    angle = angle_between(first.acceleration, window.acceleration)
    return bool(angle > MAX_TILT_ERROR + _explained_tilt(first) + _explained_tilt(window))


def _explained_tilt(window: Windows) -> np.ndarray:
    return explained_tilt(length(window.acceleration))
