"""A quaternion that stands still while the gyro or gravity moves."""

from collections import deque
from dataclasses import dataclass, field
import math
from typing import NamedTuple

import numpy as np

from quat_euler_node.checks.imu.bias import MAX_BIAS, MAX_WOBBLE
from quat_euler_node.checks.imu.sensors import MAX_G, MAX_TILT_ERROR, MIN_G, explained_tilt
from quat_euler_node.checks.imu.vectors import length
from quat_euler_node.checks.imu.windows import BIAS_ALLOWANCE, MIN_WINDOWS, Windows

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


class _Window(NamedTuple):
    """One window in plain floats, which are much faster than numpy for a single row."""

    start: float
    end: float
    has_gyro: bool
    quaternion: list[float]
    angle: float
    jitter: float
    rate: list[float]
    rate_noise: float
    acceleration: list[float]


@dataclass
class _Stillness:
    """What the other sensors have done since the quaternion last moved."""

    first: _Window
    calmest: list[float]  # the gyro's lowest reading
    fastest: float = 0.0
    moved: deque[bool] = field(default_factory=lambda: deque(maxlen=RECENT_WINDOWS))


class FreezeDetector:
    """Looks at calibrated windows whose acceleration is in g."""

    def __init__(self) -> None:
        """Start with nothing seen."""
        self.current: Freeze | None = None
        self.longest: Freeze | None = None
        self.steady_reading = 0.0  # the gyro's, if it is too large for a bias in rad/s
        self._stillness: _Stillness | None = None

    def observe(self, windows: Windows, is_unit_known: bool) -> None:
        """Look at the next windows. Until it has been seen to turn, the gyro may be in deg/s."""
        angles = length(windows.body_turn + windows.skipped_turn)
        if (angles > MAX_STILL_ANGLE + windows.jitter).all():
            self.current = self._stillness = None
            return
        seconds = windows.end - windows.start
        columns = (
            windows.start, windows.end, windows.is_whole, windows.quaternion, angles,
            windows.jitter, windows.gyro_turn / seconds[:, None], windows.gyro_noise / seconds,
            windows.acceleration)
        for values in zip(*[column.tolist() for column in columns], strict=True):
            self._see(_Window(*values), is_unit_known)

    def _see(self, window: _Window, is_unit_known: bool) -> None:
        still = self._stillness
        if not still or _has_moved(still.first, window):
            self.current, self._stillness = None, _Stillness(window, [math.inf] * 3)
            return
        has_moved = _has_gravity_moved(still.first, window)
        if window.has_gyro:
            speed = math.hypot(*window.rate)
            still.fastest = max(still.fastest, speed)
            if speed < math.hypot(*still.calmest):
                still.calmest = window.rate
            has_moved |= _has_gyro_moved(still, window, is_unit_known)
        still.moved.append(has_moved)
        if len(still.moved) == RECENT_WINDOWS and MAX_BIAS < math.hypot(*still.calmest) < math.inf:
            self.steady_reading = math.hypot(*still.calmest)
        if self.current or sum(still.moved) >= MIN_WINDOWS:
            self.current = Freeze(still.first.start, window.end, still.fastest)
            longest = self.longest or self.current
            if window.end - still.first.start >= longest.end - longest.start:
                self.longest = self.current


def _has_moved(first: _Window, window: _Window) -> bool:
    limit = MAX_STILL_ANGLE + window.jitter
    half = _angle_between(first.quaternion, window.quaternion)
    return window.angle > limit or 2 * min(half, math.pi - half) > limit


def _has_gyro_moved(still: _Stillness, window: _Window, is_unit_known: bool) -> bool:
    """Return whether the gyro reads more than a bias, which is steady, can explain."""
    seconds = window.end - window.start
    least = BIAS_ALLOWANCE + window.rate_noise + still.first.rate_noise
    wobble = (window.angle + 2 * window.jitter) / seconds
    if is_unit_known:
        least += wobble
    else:
        least += math.degrees(wobble)
    if math.dist(window.rate, still.calmest) > least:
        return True
    speed = math.hypot(*window.rate)
    if speed < MAX_BIAS + window.rate_noise:
        return False
    return is_unit_known or _is_circling(still.first, window)


def _is_circling(first: _Window, window: _Window) -> bool:
    """Return whether a steady reading is a turn about the vertical, with no estimate beside it."""
    if window.quaternion != first.quaternion or math.hypot(*window.rate) > MAX_STEADY_TURN:
        return False
    if window.rate_noise > MAX_WOBBLE:  # as the noise of a gyro in deg/s is
        return False
    if not any(window.acceleration):
        return True
    angle = _angle_between(window.rate, window.acceleration)
    return min(angle, math.pi - angle) < _max_tilt_error(window)


def _has_gravity_moved(first: _Window, window: _Window) -> bool:
    for each in first, window:
        if not MIN_G < math.hypot(*each.acceleration) < MAX_G:
            return False
    angle = _angle_between(first.acceleration, window.acceleration)
    if angle <= MAX_TILT_ERROR:
        return False
    return angle > _max_tilt_error(first) + _max_tilt_error(window) - MAX_TILT_ERROR


def _max_tilt_error(window: _Window) -> float:
    return MAX_TILT_ERROR + float(explained_tilt(length(np.array(window.acceleration))))


def _angle_between(first: list[float], second: list[float]) -> float:
    product = sum(map(float.__mul__, first, second))
    return math.acos(max(-1.0, min(product / math.hypot(*first) / math.hypot(*second), 1.0)))
