"""Attitude and bank that stay off gravity."""

from collections import deque
import math
from typing import NamedTuple

import numpy as np

from quat_euler_node.checks.imu.sensors import MAX_REMOVED_G, feels_gravity
from quat_euler_node.checks.imu.vectors import angle_between, length
from quat_euler_node.checks.imu.windows import Windows

# Healthy sensors are 2 to 10 degrees off. To lean by this much takes 2.6 m/s².
MIN_TILT_ERROR = math.radians(15)

# It must last for this long, in which that acceleration would reach 190 km/h, and for this share
# of the time.
MIN_SECONDS = 20.0
MIN_SHARE = 0.75
MAX_BLOCK_SECONDS = 5.0

# Below this rate in rad/s, even 50 m/s gives less than MIN_TILT_ERROR. There the accelerometer
# shows what it reads for 1 g.
MAX_STRAIGHT_RATE = 0.05

# How much too little an accelerometer may read: before it has shown its 1 g, and after.
UNCALIBRATED_ERROR = 0.03
CALIBRATED_ERROR = 0.01


class Tilt(NamedTuple):
    """A time in which the quaternion was off gravity."""

    start: float
    end: float
    angle: float


class TiltDetector:
    """Looks at calibrated windows whose acceleration is in g, a few seconds of them at a time."""

    def __init__(self, world_up: np.ndarray) -> None:
        """Start with nothing seen."""
        self.current: Tilt | None = None
        self.suspected: Tilt | None = None  # as `current`, but it may not have lasted long enough
        self._world_up = world_up
        self._recent: deque[Tilt] = deque()  # the angle is 0 where nothing was wrong
        self._straight_windows, self._straight_sizes = 0, 0.0

    def observe(self, windows: Windows) -> None:
        """Look at the next windows."""
        start, end = float(windows.start[0]), float(windows.end[-1])
        self._recent.append(Tilt(start, end, self._unexplained_angle(windows)))
        while _seconds(self._recent) - _seconds([self._recent[0]]) >= MIN_SECONDS / MIN_SHARE:
            self._recent.popleft()
        tilted = [tilt for tilt in self._recent if tilt.angle]
        self.current = self.suspected = None
        if _seconds(tilted) >= min(MIN_SECONDS, MIN_SHARE * _seconds(self._recent)):
            angle = float(np.median([tilt.angle for tilt in tilted]))
            self.suspected = Tilt(tilted[0].start, tilted[-1].end, angle)
        if self.suspected and _seconds(tilted) >= MIN_SECONDS:
            self.current = self.suspected

    def forget_recent(self) -> None:
        """Start afresh, as after another fault."""
        self._recent.clear()
        self.current = self.suspected = None

    def _unexplained_angle(self, windows: Windows) -> float:
        """Return the usual angle from the vertical, or 0 if it is small or a bend explains it."""
        has_gravity = feels_gravity(windows)
        lasting = windows.world_acceleration[0]
        if has_gravity.sum() <= len(windows) / 2 or length(lasting) < MAX_REMOVED_G:
            return 0.0
        max_turn = MAX_STRAIGHT_RATE * (windows.end - windows.start)
        is_straight = has_gravity & (length(windows.world_turn + windows.skipped_turn) < max_turn)
        self._straight_windows += int(is_straight.sum())
        self._straight_sizes += float(is_straight.sum() * length(lasting))

        up = self._world_up @ windows.rotation[has_gravity]
        acceleration = windows.acceleration[has_gravity]
        angle = float(np.sort(angle_between(up, acceleration))[(len(up) - 1) // 2])
        if angle < MIN_TILT_ERROR:
            return 0.0
        # Over some seconds, any motion leaves 1 g on the vertical. A wrong tilt leaves its cosine.
        least = (1 + math.cos(angle)) / 2
        if self._straight_windows >= len(windows):
            least *= self._straight_sizes / self._straight_windows - CALIBRATED_ERROR
        else:
            least *= 1 - UNCALIBRATED_ERROR
        if lasting @ self._world_up >= least:
            return 0.0
        return angle


def _seconds(tilts: deque[Tilt] | list[Tilt]) -> float:
    """Return the time that they cover. A block with a long gap counts as a usual one."""
    return sum(min(tilt.end - tilt.start, MAX_BLOCK_SECONDS) for tilt in tilts)
