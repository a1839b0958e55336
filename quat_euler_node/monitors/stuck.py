"""A driver that keeps sending although it has nothing new."""

from collections import deque
from collections.abc import Iterator, Sequence
from enum import Enum

import numpy as np

from quat_euler_node.messages.batch import Batch
from quat_euler_node.messages.layout import NO_STAMP
from quat_euler_node.messages.sample import Sample
from quat_euler_node.monitors.arrivals import STREAM_RATE
from quat_euler_node.monitors.monitor import Context, Monitor
from quat_euler_node.problems import Code, Problem, State
from quat_euler_node.settings import Settings

# Seconds for which a stamp, or all the values, may stay the same.
_MAX_SECONDS = 2.0

# The samples that must repeat a stamp, and that must repeat the values.
_MIN_SAME_STAMPS, _MIN_SAME_VALUES = 3, 10

# Noise is looked for in this many samples before the values stopped. This many must differ.
_NOISE_SAMPLES, _MIN_CHANGES = 40, 8

# In noise, the gyro and the accelerometer both change nearly every time that anything does.
_MIN_BOTH_CHANGE = 0.9

# White noise reverses its direction in two steps of three, and smooth motion almost never.
_MIN_REVERSALS = 1 / 3

# A gyro at rest reads at most this many of its smallest steps, or this rounding error in rad/s.
_REST_STEPS, _REST_RATE = 2.5, 1e-6

# A larger reading, or NaN, is no measurement in any unit.
_MAX_READING = 1e6


class StuckStampMonitor(Monitor):
    """Reports a stamp that stands still while samples come."""

    def __init__(self, settings: Settings) -> None:
        """Start with no stamp."""
        super().__init__(settings)
        self._stamp = NO_STAMP
        self._since = self._until = 0.0  # the arrivals of the first and last sample with it
        self._repeats = 0

    def observe(self, batch: Batch) -> None:
        """Count the samples that end with the same stamp."""
        last = batch.last
        if last.stamp == self._stamp:
            self._repeats += len(batch)
        else:
            self._stamp, self._since, self._repeats = last.stamp, last.arrival, 0
        self._until = last.arrival

    def problems(self, context: Context) -> Iterator[Problem]:
        """Yield the stuck stamp. A simulation may pause."""
        if self._stamp == NO_STAMP or context.is_paused:
            self._since, self._repeats = self._until, 0
        seconds = self._until - self._since
        if context.is_latched and self._repeats < STREAM_RATE * seconds:
            return  # a latched sample may be sent again now and then
        if seconds > _MAX_SECONDS and self._repeats >= _MIN_SAME_STAMPS:
            yield Problem(Code.STAMP_STUCK, State.DOUBTFUL, (
                'The stamp stands still while samples come, so they may be old ones. Check the '
                'driver, and its clock.'))


class _Values(Enum):
    """What an IMU's quaternion, angular velocity and acceleration do."""

    CHANGING = 'they differ from sample to sample'
    RESTING = 'they repeat, as those of a simulator or a coarse sensor do at rest'
    STUCK = 'they repeat, and were noisy until then'


class StuckValuesMonitor(Monitor):
    """Reports an IMU whose values go from noisy to identical. Real noise never just ends."""

    def __init__(self, settings: Settings) -> None:
        """Start with nothing seen."""
        super().__init__(settings)
        self._state = _Values.CHANGING
        self._latest: deque[Sample] = deque(maxlen=_NOISE_SAMPLES + 1)
        self._since = 0.0  # when the values that repeat first arrived
        self._repeats = 0

    def observe(self, batch: Batch) -> None:
        """Look at the end of the batch, and further back only if that repeats."""
        if 'acceleration' not in batch.layout.roles:
            return
        values = _values(batch.last)
        if self._state is not _Values.CHANGING and values == _values(self._latest[-1]):
            self._repeats += len(batch)
        else:
            self._state = _Values.CHANGING
            samples = [*self._latest, *batch.samples]
            start = len(samples) - 1
            while start and _values(samples[start - 1]) == values:
                start -= 1
            if start < len(samples) - 1:
                self._since, self._repeats = samples[start].arrival, len(samples) - 1 - start
                before = samples[max(start - _NOISE_SAMPLES, 0):start + 1]
                self._state = _Values.RESTING
                if _was_noisy(Batch(before, batch.layout, batch.axes)):
                    self._state = _Values.STUCK
        self._latest.extend(batch.samples[-_NOISE_SAMPLES - 1:])

    def problems(self, context: Context) -> Iterator[Problem]:
        """Yield the stuck values."""
        if self._state is not _Values.STUCK or self._repeats < _MIN_SAME_VALUES:
            return
        if self._latest[-1].arrival - self._since > _MAX_SECONDS:
            yield Problem(Code.VALUES_STUCK, State.DOUBTFUL, (
                'The driver repeats its last message: the quaternion, the angular velocity and '
                'the acceleration had noise, and now do not change at all. It may have lost the '
                'sensor. Check the cable, and restart the driver.'))


def _values(sample: Sample) -> Sequence[object]:
    view, data = sample.view, sample.data
    vectors = [get(data) for get in (view.angular_velocity, view.acceleration) if get]
    return sample.quaternion, vectors


def _was_noisy(batch: Batch) -> bool:
    """Return whether these samples hold noise, and end on a value that is not a clean rest."""
    readings = np.hstack([batch.angular_velocities, batch.accelerations])
    if not (np.abs(readings) < _MAX_READING).all():
        return False
    steps = np.diff(readings, axis=0)
    steps = steps[steps.any(axis=1)]  # a driver may send each measurement more than once
    if len(steps) < _MIN_CHANGES:
        return False
    gyro_steps, acceleration_steps = steps[:, :3], steps[:, 3:]
    if np.mean(gyro_steps.any(axis=1) & acceleration_steps.any(axis=1)) < _MIN_BOTH_CHANGE:
        return False
    # The change of the steps shows the noise even while the sensor turns.
    bends = np.diff(steps, axis=0)
    reversals = np.mean(np.sign(bends[1:]) * np.sign(bends[:-1]) < 0, axis=0)
    if min(reversals[:3].max(), reversals[3:].max()) < _MIN_REVERSALS:
        return False
    smallest_step = np.abs(gyro_steps[gyro_steps != 0]).min()
    rest = max(_REST_STEPS * smallest_step, _REST_RATE)
    return bool(np.abs(batch.angular_velocities[-1]).max() > rest)
