"""The gyro's bias, from the times when the sensor rests."""

from collections import deque
from collections.abc import Iterable
from enum import Enum
import math
from typing import NamedTuple

import numpy as np

from quat_euler_node.checks.imu.vectors import length
from quat_euler_node.checks.imu.windows import REST_ALLOWANCE, Windows

# A rest lasts for this many whole windows in a row, which is 2 s.
REST_WINDOWS = 5

# All rates are in rad/s. The largest bias in the data sheets of consumer gyros is 20 deg/s.
MAX_BIAS = 0.35

# A heading rests below this rate, which is 34 degrees a minute and so less than a drift.
MAX_REST_RATE = 0.01

# At rest, or on a straight course, the gyro's mean over a window changes by no more than this,
# beyond its noise. A sensor that tilts faster than this does not rest.
MAX_WOBBLE = 0.04

# One rest may be chance: a real turn can cancel a bias or a drift. This many hardly are.
MIN_RESTS = 2

# If both have rested at different times, the quaternion gets the benefit of the doubt, unless the
# gyro has rested this many times as often.
MIN_GYRO_MAJORITY = 3

# A bias below this cannot be told from the slow turns of a vehicle that steers straight.
MIN_CLEAR_BIAS = 0.005

# A bias changes with the temperature, so only the latest rests count.
MAX_RESTS = 100

# A bias grows by no more than MAX_REST_RATE at once, and by as much again in this many seconds.
# A reading that grows faster is a slow turn, which the quaternion has missed.
BIAS_CHANGE_SECONDS = 600.0

# A healthy gyro's scale is within this share of the truth.
SCALE_ERROR = 0.05

# Until there is a rest, the bias is guessed from this many windows, which is a minute.
GUESS_WINDOWS = 150


class BiasSource(Enum):
    """What the estimate of the bias comes from."""

    UNKNOWN = 'neither has rested'
    QUATERNION_RESTED = 'the quaternion rested, and the gyro read its bias'
    GYRO_RESTED = 'the gyro read almost nothing while the quaternion moved'


class Bias(NamedTuple):
    """An estimate in rad/s, about the quaternion's axes."""

    rate: np.ndarray
    error: float = 0.0  # how far it may be off
    is_rough: bool = True  # it may be worse than none


class _Rates(NamedTuple):
    """The mean rates of a window or of a rest."""

    quaternion: np.ndarray
    gyro: np.ndarray
    noise: float  # of the gyro's


class BiasEstimator:
    """Learns the bias from windows that are calibrated. A window with a gap ends a rest."""

    def __init__(self, world_up: np.ndarray) -> None:
        """Start with no bias."""
        self.at_rest = Bias(np.zeros(3))
        self.source = BiasSource.UNKNOWN
        self.has_rested = False  # also with a gyro that reads exactly 0, as a simulated one does
        self._world_up = world_up
        self._steady: list[_Rates] = []  # the latest windows, as long as the gyro is steady
        self._latest: deque[_Rates] = deque(maxlen=GUESS_WINDOWS)
        self._quaternion_rests: deque[_Rates] = deque(maxlen=MAX_RESTS)
        self._gyro_rests: deque[_Rates] = deque(maxlen=MAX_RESTS)
        self._confirmed_at = -math.inf  # when a rest last agreed with the estimate

    def observe(self, windows: Windows) -> None:
        """Look at the next windows."""
        for window in map(windows.select, range(len(windows))):
            if not window.is_whole:
                self._steady = []
                continue
            rates = _Rates(
                window.body_turn / window.seconds, window.gyro_turn / window.seconds,
                float(window.gyro_noise / window.seconds))
            self._latest.append(rates)
            wobble = MAX_WOBBLE + rates.noise
            if self._steady and length(rates.gyro - self._steady[0].gyro) > wobble:
                self._steady = []
            self._steady.append(rates)
            if len(self._steady) == REST_WINDOWS:
                self._note_rest(window)

    def best_guess(self) -> Bias:
        """Return the bias at rest, or else the usual difference between the two in motion."""
        if self.source is not BiasSource.UNKNOWN or not self._latest:
            return self.at_rest
        quaternion, gyro, _ = _columns(self._latest)
        usual = np.median(gyro - quaternion, axis=0)
        # Three standard errors, and what an error of scale adds in a steady turn.
        scatter = 4 * np.median(length(gyro - quaternion - usual)) / math.sqrt(len(gyro))
        error = scatter + SCALE_ERROR * length(np.median(quaternion, axis=0))
        return Bias(usual, float(error), is_rough=False)

    def _note_rest(self, window: Windows) -> None:
        quaternion, gyro, noise = (column.mean(axis=0) for column in _columns(self._steady))
        rest = _Rates(quaternion, gyro, noise / math.sqrt(REST_WINDOWS))
        up = self._world_up @ window.rotation
        is_still = abs(quaternion @ up) < MAX_REST_RATE and length(quaternion) < MAX_WOBBLE
        # A step of the heading can cancel a slow turn in the mean, but not in the median.
        usual = np.median([each.quaternion @ up for each in self._steady])
        if is_still and abs(usual) < REST_ALLOWANCE and self._may_be_bias(rest, up, window.end):
            self.has_rested, rests = True, self._quaternion_rests
        # A gyro that reads more on any axis is raw, and a long bend may be cancelling its bias.
        elif np.abs(gyro).max() < MAX_REST_RATE:
            rests = self._gyro_rests
        else:
            del self._steady[0]
            return
        self._steady = []
        if window.is_measured.any():
            rests.append(rest)
            self._estimate()

    def _may_be_bias(self, rest: _Rates, up: np.ndarray, time: np.ndarray) -> bool:
        if length(rest.gyro) > MAX_BIAS:
            return False
        half = self.at_rest.rate @ up / 2  # it may also fall to nothing, as a driver calibrates it
        growth = abs((rest.gyro - rest.quaternion) @ up - half) - abs(half)
        growth -= MAX_REST_RATE + rest.noise + 2 * self.at_rest.error
        if growth < 0 or len(self._quaternion_rests) < MIN_RESTS:
            self._confirmed_at = float(time)
            return True
        return bool(growth < MAX_REST_RATE * (time - self._confirmed_at) / BIAS_CHANGE_SECONDS)

    def _estimate(self) -> None:
        needed = max(MIN_RESTS, MIN_GYRO_MAJORITY * len(self._quaternion_rests))
        if len(self._gyro_rests) >= needed:
            self.source, rests = BiasSource.GYRO_RESTED, self._gyro_rests
        elif self._quaternion_rests:
            self.source, rests = BiasSource.QUATERNION_RESTED, self._quaternion_rests
        else:
            return
        turn, reading, noise = (np.median(column, axis=0) for column in _columns(rests))
        # What the quaternion shows too is a slow turn, and what it alone shows is its drift.
        # Neither is bias, so take the smaller of the two, or nothing if their signs differ.
        rate = np.median([np.zeros(3), reading, reading - turn], axis=0)
        if self.source is BiasSource.QUATERNION_RESTED:
            rate = np.where(np.abs(reading) > MAX_REST_RATE, reading - turn, rate)
        self.has_rested = True
        error = float(noise) / 2 / math.sqrt(len(rests))
        is_rough = len(rests) < MIN_RESTS or length(rate) < MIN_CLEAR_BIAS + 3 * error
        self.at_rest = Bias(rate, error, bool(is_rough))


def _columns(rates: Iterable[_Rates]) -> list[np.ndarray]:
    return [np.array(column) for column in zip(*rates, strict=True)]
