"""Steps of the quaternion that the gyro does not show."""

from collections import deque
from functools import reduce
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

# Localization may correct odometry by any angle, but not by half a revolution again and again.
MIN_FLIP, MIN_FLIPS = math.radians(150), 2

# A quaternion that took a large step in most of this many has another fault, or spins fast.
USUAL_STEPS = 50

# So many batches of steps are kept, which at five a second cover MAX_HOLD_SECONDS.
EARLIER_BATCHES = 10

_ROUNDING = 1e-12


class Jump(NamedTuple):
    """One jump."""

    time: float
    angle: float
    in_gap: bool = False


class JumpSteps(NamedTuple):
    """Which of some steps are jumps."""

    is_unexplained: np.ndarray  # it is large, and the gyro's readings do not explain it
    is_skipped: np.ndarray  # it is a jump, or a first fix
    is_jump: np.ndarray
    jumps: list[Jump]


class JumpDetector:
    """Counts the jumps. A filter's first fix is not one."""

    def __init__(self, is_imu: bool) -> None:
        """Start with none."""
        self.count = 0
        self._is_imu, self._flips = is_imu, 0
        self.restart()

    @property
    def are_faults(self) -> bool:
        """Whether these jumps cannot be corrections by localization."""
        return self._is_imu or self._flips >= MIN_FLIPS

    def restart(self) -> None:
        """Expect a first fix again."""
        self._first_fix_until: float | None = None
        self._is_identity = True  # so far
        self._earlier: deque[Steps] = deque(maxlen=EARLIER_BATCHES)

    def find(self, samples: Samples, steps: Steps, gyro_scale: float) -> JumpSteps:
        """Look at the next samples. `gyro_scale` turns the gyro's readings into rad/s."""
        if self._first_fix_until is None:
            self._first_fix_until = samples.times[0] + FIRST_FIX_SECONDS
        is_unexplained = is_skipped = length(steps.body_turn) > MIN_JUMP
        if is_unexplained.any():
            is_unexplained, is_skipped = self._judge(steps, gyro_scale)
        is_jump, jumps = is_skipped.copy(), []
        for index in is_skipped.nonzero()[0]:
            time = float(samples.times[index + 1])
            is_jump[index] = time > self._first_fix_until and not (
                self._is_identity and not samples.quaternions[:index + 1, :3].any())
            self._first_fix_until, self._is_identity = -math.inf, False
            if is_jump[index]:
                jumps.append(Jump(time, float(length(steps.body_turn[index]))))
        self.count += len(jumps)
        self._flips += sum(jump.angle > MIN_FLIP for jump in jumps)
        self._is_identity = self._is_identity and not samples.quaternions[:, :3].any()
        if samples.times[-1] - samples.times[0] > MAX_HOLD_SECONDS:
            self._earlier.clear()
        self._earlier.append(steps)
        return JumpSteps(is_unexplained, is_skipped, is_jump, jumps)

    def _judge(self, new: Steps, gyro_scale: float) -> tuple[np.ndarray, np.ndarray]:
        """Return which steps are unexplained, and which of those no gap or habit explains."""
        steps = reduce(Steps.followed_by, [*self._earlier, new])
        angles, index = length(steps.body_turn), np.arange(len(steps))

        # A quaternion that is updated less often than the gyro catches up in one step.
        ends, rates = steps.seconds.cumsum(), gyro_scale * steps.gyro_speed
        turned = np.concatenate([[0.0], (rates * steps.seconds).cumsum()])
        held_from = np.maximum.accumulate(np.append(0, (index + 1) * (angles > _ROUNDING)))
        held_from = np.maximum(held_from[:-1], np.searchsorted(ends, ends - MAX_HOLD_SECONDS))
        explained = turned[index] - turned[held_from] + rates * steps.slot_seconds
        is_unexplained = angles - explained > MIN_JUMP
        explained += MAX_ANGULAR_ACCELERATION * (steps.slot_seconds / 2) ** 2

        is_large = angles[-max(len(new), USUAL_STEPS):] > MIN_JUMP
        around = np.concatenate([[math.pi] * 2, angles, [math.pi * (len(angles) > 1)]])
        usual = np.min([around[:-3], around[1:-2], around[3:]], axis=0)
        stands_out = angles - np.maximum(usual, explained) > MIN_JUMP
        stands_out &= 2 * is_large.sum() <= max(len(is_large), 2)
        return is_unexplained[-len(new):], stands_out[-len(new):]
