"""The gyro's bias, from the times when the sensor rests."""

from collections import deque
from enum import Enum
import math
from typing import NamedTuple

import numpy as np

from quat_euler_node.checks.imu.windows import Windows

# A rest lasts for this many whole windows in a row, which is 2 s.
REST_WINDOWS = 5

# All rates are in rad/s. The largest bias in the data sheets of consumer gyros is 20 deg/s.
MAX_BIAS = 0.35

# A heading rests below this rate, which is 34 degrees a minute and so less than a drift.
MAX_REST_RATE = 0.01

# At rest, or on a straight course, the gyro's mean over a window changes by no more than this,
# beyond its noise. A sensor that tilts faster than this does not rest.
MAX_WOBBLE = 0.04

# A gyro that reads more than this on its level axes is raw. Then it may have a bias about the
# vertical too, which a long bend cancels.
MAX_GYRO_AT_REST = 0.02

# One rest may be chance: a real turn can cancel a bias or a drift. This many hardly are.
MIN_RESTS = 2

# If both have rested at different times, the quaternion gets the benefit of the doubt, unless the
# gyro has rested this many times as often.
MIN_GYRO_MAJORITY = 3

# A bias below this cannot be told from the slow turns of a vehicle that steers straight.
MIN_CLEAR_BIAS = 0.005

# A bias changes with the temperature, so only the latest rests count.
MAX_RESTS = 100


class BiasSource(Enum):
    """What the estimate of the bias comes from."""

    UNKNOWN = 'neither has rested'
    QUATERNION_RESTED = 'the quaternion rested, and the gyro read its bias'
    GYRO_RESTED = 'the gyro read almost nothing while the quaternion moved'


class _Rates(NamedTuple):
    """The mean rates of a window or of a rest, about x, y and z."""

    quaternion: list[float]
    gyro: list[float]


class BiasEstimator:
    """Learns the bias from windows that are calibrated. A window with a gap ends a rest."""

    def __init__(self, world_up: np.ndarray) -> None:
        """Start with no bias."""
        self.bias = np.zeros(3)
        self.source = BiasSource.UNKNOWN
        self.is_rough = True  # the estimate may be worse than none
        self._world_up = world_up
        self._steady: list[_Rates] = []  # the latest windows, as long as the gyro is steady
        self._quaternion_rests: deque[_Rates] = deque(maxlen=MAX_RESTS)
        self._gyro_rests: deque[_Rates] = deque(maxlen=MAX_RESTS)

    def observe(self, windows: Windows) -> None:
        """Look at the next windows."""
        has_rested = False
        for is_whole, seconds, turn, gyro_turn, noise, up in zip(
            windows.is_whole.tolist(), windows.seconds.tolist(), windows.body_turn.tolist(),
            windows.gyro_turn.tolist(), windows.gyro_noise.tolist(),
            (self._world_up @ windows.rotation).tolist(), strict=True,
        ):
            if not is_whole or math.hypot(*gyro_turn) > MAX_BIAS * seconds:
                self._steady = []
                continue
            motion = _Rates([x / seconds for x in turn], [x / seconds for x in gyro_turn])
            wobble = MAX_WOBBLE + noise / seconds
            if self._steady and math.dist(motion.gyro, self._steady[0].gyro) > wobble:
                self._steady = []
            self._steady.append(motion)
            if len(self._steady) == REST_WINDOWS:
                has_rested |= self._note_rest(up)
        if has_rested:
            self._estimate()

    def interrupt(self) -> None:
        """Take note that the next window does not follow on from the last."""
        self._steady = []

    def _note_rest(self, up: list[float]) -> bool:
        mean = _Rates(
            _mean([motion.quaternion for motion in self._steady]),
            _mean([motion.gyro for motion in self._steady]))
        if _is_at_rest(mean.quaternion, up):
            self._quaternion_rests.append(mean)
        elif _is_at_rest(mean.gyro, up) and math.hypot(*mean.gyro) < MAX_GYRO_AT_REST:
            self._gyro_rests.append(mean)
        else:
            del self._steady[0]
            return False
        self._steady = []
        return True

    def _estimate(self) -> None:
        needed = max(MIN_RESTS, MIN_GYRO_MAJORITY * len(self._quaternion_rests))
        if len(self._gyro_rests) >= needed:
            self.source, rests = BiasSource.GYRO_RESTED, self._gyro_rests
        elif self._quaternion_rests:
            self.source, rests = BiasSource.QUATERNION_RESTED, self._quaternion_rests
        else:
            return
        for axis in range(3):
            reading = np.median([rest.gyro[axis] for rest in rests])
            excess = reading - np.median([rest.quaternion[axis] for rest in rests])
            # What the quaternion shows too is a slow turn, and what it alone shows is its drift.
            # Neither is bias, so take the smaller of the two, or nothing if their signs differ.
            self.bias[axis] = np.median([0.0, reading, excess])
            if self.source is BiasSource.QUATERNION_RESTED and abs(reading) > MAX_REST_RATE:
                self.bias[axis] = excess
        self.is_rough = len(rests) <= MIN_RESTS or math.hypot(*self.bias) < MIN_CLEAR_BIAS


def _is_at_rest(rate: list[float], up: list[float]) -> bool:
    about_up = sum(map(float.__mul__, rate, up))
    return abs(about_up) < MAX_REST_RATE and math.hypot(*rate) < MAX_WOBBLE


def _mean(vectors: list[list[float]]) -> list[float]:
    return [sum(parts) / len(parts) for parts in zip(*vectors, strict=True)]
