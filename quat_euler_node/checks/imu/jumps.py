"""Steps of the quaternion that the gyro does not show."""

from dataclasses import dataclass
import math
from typing import NamedTuple

import numpy as np

from quat_euler_node.checks.imu.vectors import length
from quat_euler_node.checks.imu.windows import MAX_HOLD_SECONDS, Samples, Steps

# A filter's corrections are a few degrees at a time. A restart gives any angle.
MIN_JUMP = math.radians(20)

# The angular acceleration in rad/s² with which a robot could turn and stop between two samples.
# So a gap of 0.3 s hides 26 degrees, and one of 0.8 s hides any angle.
MAX_ANGULAR_ACCELERATION = 20.0

# A filter finds its first orientation within this many seconds, or sends the identity until then.
FIRST_FIX_SECONDS = 5.0

# So many jumps are remembered with their times.
MAX_KEPT = 100


class Jump(NamedTuple):
    """One jump."""

    time: float
    angle: float


@dataclass
class JumpSteps:
    """Which of some steps are jumps."""

    is_jump: np.ndarray
    is_first_fix: np.ndarray


class JumpDetector:
    """Counts the jumps. A filter's first fix is not one."""

    def __init__(self) -> None:
        """Start with none."""
        self.count = 0
        self.jumps: list[Jump] = []  # the first ones
        self.last: Jump | None = None
        self.restart()

    def restart(self) -> None:
        """Expect a first fix again."""
        self._first_fix_until: float | None = None
        self._earlier: Samples | None = None

    def find(self, samples: Samples, steps: Steps, gyro_scale: float) -> JumpSteps:
        """Look at the next samples. `gyro_scale` turns the gyro's readings into rad/s."""
        if self._first_fix_until is None:
            self._first_fix_until = samples.times[0] + FIRST_FIX_SECONDS
            if not samples.quaternions[0, :3].any():
                self._first_fix_until = math.inf
        found = JumpSteps(np.zeros(len(steps), bool), np.zeros(len(steps), bool))
        angles = length(steps.body_turn)
        for index in np.flatnonzero(angles > MIN_JUMP).tolist():
            if self._is_jump(samples, angles, index, gyro_scale):
                self._note(samples, index, float(angles[index]), found)
        self._leave_identity(samples, len(samples))
        self._earlier = samples
        return found

    def _is_jump(self, samples: Samples, angles: np.ndarray, index: int, scale: float) -> bool:
        # A quaternion that takes such steps all the time has another fault, or spins fast.
        if 2 * np.count_nonzero(angles > MIN_JUMP) > max(len(angles), 2):
            return False
        neighbours = [*angles[max(index - 1, 0):index], *angles[index + 1:index + 2]]
        if angles[index] - min(neighbours, default=0.0) <= MIN_JUMP:
            return False
        history = samples.select(slice(index + 2))
        if self._earlier:
            history = self._earlier.followed_by(history)
        return bool(angles[index] - _explained_angle(history, scale) > MIN_JUMP)

    def _note(self, samples: Samples, index: int, angle: float, found: JumpSteps) -> None:
        self._leave_identity(samples, index + 1)
        time = float(samples.times[index + 1])
        assert self._first_fix_until is not None
        if time <= self._first_fix_until:
            found.is_first_fix[index] = True
        else:
            found.is_jump[index] = True
            self.count += 1
            self.last = Jump(time, angle)
            if len(self.jumps) < MAX_KEPT:
                self.jumps.append(self.last)
        self._first_fix_until = -math.inf

    def _leave_identity(self, samples: Samples, count: int) -> None:
        """Limit the wait for a first fix, if one of the first samples is not the identity."""
        if self._first_fix_until == math.inf and samples.quaternions[:count, :3].any():
            self._first_fix_until = -math.inf
            if not self._earlier:
                self._first_fix_until = samples.times[0] + FIRST_FIX_SECONDS


def _explained_angle(history: Samples, gyro_scale: float) -> float:
    """Return how far the sensor can really have turned in the last step of some samples."""
    times, quaternions = history.times, history.quaternions
    # A quaternion that is updated less often than the gyro catches up in one step.
    first = len(times) - 2
    while (first > 0 and times[-1] - times[first - 1] <= MAX_HOLD_SECONDS
           and np.array_equal(quaternions[first - 1], quaternions[first])):
        first -= 1
    fastest = gyro_scale * length(history.angular_velocities[first:]).max()
    unseen = MAX_ANGULAR_ACCELERATION * ((times[-1] - times[-2]) / 2) ** 2
    return float(fastest * (times[-1] - times[first]) + unseen)
