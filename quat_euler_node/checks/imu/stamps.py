"""Whether the stamps can be the times of the samples, and which times to use."""

import math

import numpy as np

from quat_euler_node.checks.imu.windows import MAX_STEP_SECONDS
from quat_euler_node.checks.series import TimeBase
from quat_euler_node.messages.layout import NO_STAMP
from quat_euler_node.messages.sample import Sample
from quat_euler_node.problems import Code, Problem, State

SECOND = 1_000_000_000

# Milliseconds or microseconds in the field nanosec keep it below this. With true stamps that
# happens to one sample in a thousand.
MAX_FRACTION = 1_000_000

# A slow topic may really be stamped on each whole second. With this many samples to a second,
# in this many seconds in a row, the stamps cannot be right.
MIN_SAMPLES_PER_SECOND = 3
MIN_SECONDS = 2

# A restart counts as a gap of this many seconds. So does a longer step of the stamps, unless the
# arrivals show it too, and it is under an hour.
BREAK_SECONDS, MAX_GAP_SECONDS = 1.0, 3600.0


class StampChecker:
    """Finds stamps that have lost the fraction of their second. Their speed does not matter."""

    def __init__(self) -> None:
        """Start by believing the stamps."""
        self.problem: Problem | None = None
        self._forget()

    def observe(self, stamps: np.ndarray) -> None:
        """Look at the next stamps, in nanoseconds."""
        true_ones = np.flatnonzero(stamps % SECOND >= MAX_FRACTION)
        if len(true_ones):
            self.problem = None
            self._forget()
            stamps = stamps[true_ones[-1] + 1:]
        for stamp in stamps[stamps != 0].tolist():
            self._see(*divmod(stamp, SECOND))

    def _forget(self) -> None:
        self._second = 0  # that of the last stamp
        self._samples = 0  # within that second
        self._crowded_seconds = 0  # in a row
        self._largest_fraction = 0

    def _see(self, second: int, fraction: int) -> None:
        if second != self._second:
            if self._samples >= MIN_SAMPLES_PER_SECOND and second == self._second + 1:
                self._crowded_seconds += 1
            else:
                self._crowded_seconds = 0
            self._second, self._samples = second, 0
        self._samples += 1
        self._largest_fraction = max(self._largest_fraction, fraction)
        if self._crowded_seconds >= MIN_SECONDS and not self.problem:
            self.problem = _describe(self._largest_fraction)


class SampleTimer:
    """Gives samples times that never fall: by their stamps, or else by their arrival."""

    def __init__(self) -> None:
        """Start at the time of the first sample."""
        self.checker = StampChecker()
        self.time_base = TimeBase.STAMPS
        self._last: tuple[int, float] | None = None  # its stamp and its arrival
        self._time = self._latest = -math.inf

    def restart(self) -> None:
        """Put the next sample after a gap, whatever its stamp."""
        self._last = None

    def times(self, stamps: np.ndarray, arrivals: np.ndarray) -> np.ndarray:
        """Return the seconds of the next samples, given their stamps in nanoseconds."""
        self.checker.observe(stamps)
        if self.checker.problem:
            stamps = np.zeros_like(stamps)
        self.time_base = TimeBase.ARRIVALS
        if 2 * np.count_nonzero(stamps) > len(stamps):
            self.time_base = TimeBase.STAMPS
        if not self._last:
            self._last = stamps[0], arrivals[0]
            self._time = self._latest + BREAK_SECONDS
            if self._latest == -math.inf:
                self._time = stamps[0] / SECOND or arrivals[0]
        stamps = np.concatenate([self._last[:1], stamps])
        arrivals = np.concatenate([self._last[1:], arrivals])
        waits = arrivals[1:] - arrivals[:-1]
        steps = np.where((stamps[1:] == 0) | (stamps[:-1] == 0), waits, np.diff(stamps) / SECOND)
        # A stray stamp, or a step of the clock, is a gap and no duration.
        gaps = np.minimum(np.abs(steps), np.maximum(waits, BREAK_SECONDS))
        gaps[gaps > MAX_GAP_SECONDS] = BREAK_SECONDS
        times = self._time + np.where(gaps < MAX_STEP_SECONDS, steps, gaps).cumsum()
        rising = np.maximum(np.maximum.accumulate(times), self._latest)
        self._last, self._time, self._latest = (stamps[-1], arrivals[-1]), times[-1], rising[-1]
        return rising


def never_advance(first: Sample, last: Sample) -> Problem | None:
    """Return the finding for a run whose orientation moved while its one stamp stood still."""
    if first.stamp == NO_STAMP or first.stamp != last.stamp:
        return None
    if first.quaternion == last.quaternion or last.arrival - first.arrival < MIN_SECONDS:
        return None
    return _problem('the first and the last sample have the same one')


def may_turn_out_wrong(first: Sample, last: Sample, now: float) -> bool:
    """Return whether the stamps look wrong, but have not been seen for long enough to say so."""
    if last.stamp == NO_STAMP or now - first.arrival > MIN_SECONDS + 2:
        return False
    return last.stamp == first.stamp or last.stamp[1] < MAX_FRACTION


def _describe(largest_fraction: int) -> Problem:
    if largest_fraction == 0:
        cause = 'they are whole seconds, and several samples have the same one'
    elif largest_fraction < 1000:
        cause = 'the field nanosec seems to hold milliseconds'
    else:
        cause = 'the field nanosec seems to hold microseconds'
    return _problem(cause)


def _problem(cause: str) -> Problem:
    return Problem(Code.STAMPS, State.DOUBTFUL, (
        f'The stamps cannot be the times of the samples: {cause}. Fix the stamps in the driver.'))
