"""Whether the stamps can be the times of the samples."""

import numpy as np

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


def never_advance(first: Sample, last: Sample) -> Problem | None:
    """Return the finding for a run whose orientation moved while its one stamp stood still."""
    if first.stamp == NO_STAMP or first.stamp != last.stamp:
        return None
    if first.quaternion == last.quaternion or last.arrival - first.arrival < MIN_SECONDS:
        return None
    return _problem('the first and the last sample have the same one')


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
