"""
A heading over time in bounded memory, and its comparison with a reference.

The reference may be the sensor's own gyro, another topic, or the course over the ground. Times are
in seconds and angles in degrees.
"""

from dataclasses import dataclass, replace
from enum import Enum
import math
from typing import NamedTuple

import numpy as np

# A heading drifts if it leaves its reference by this much within DRIFT_SECONDS. Healthy sensors
# stay within about 25 degrees over a whole run.
DRIFT_DEG = 45.0
DRIFT_SECONDS = 60.0

# Seconds between the points that are kept, at first. A vehicle turns smoothly within that time.
INTERVAL = 0.1

# With more points than this, which is about half an hour, the interval is doubled.
MAX_POINTS = 16_384

# After a restart, the series goes on this many seconds later.
_RESTART_GAP = 1.0

# A step is a gap if it is this many times the usual one. A shorter step than MIN_GAP is never a
# gap, and a longer one than MAX_GAP always is, since half a revolution could hide in it.
GAP_PERIODS = 3.5
MIN_GAP = 0.5
MAX_GAP = 5.0


class TimeBase(Enum):
    """Where the times of the samples come from."""

    STAMPS = "the sensor's own stamps"
    ARRIVALS = 'their arrival, which in a simulation or a replay may run at another speed'


@dataclass(frozen=True)
class Series:
    """Values over time, in segments. Nothing is known about the time between two segments."""

    times: np.ndarray  # rising, with shape (n,)
    values: np.ndarray  # with shape (n,), or (n, columns)
    segments: np.ndarray  # the number of each point's segment, never falling

    def __len__(self) -> int:
        """Return the number of points."""
        return len(self.times)

    @property
    def is_joined(self) -> np.ndarray:
        """For each step from a point to the next, whether it stays within one segment."""
        return self.segments[1:] == self.segments[:-1]

    @property
    def seconds(self) -> float:
        """The time that the segments cover."""
        return float(np.diff(self.times)[self.is_joined].sum())

    @property
    def period(self) -> float:
        """The usual time from a point to the next, or 0 if there is none."""
        if len(self) < 2:
            return 0.0
        return float(np.median(np.diff(self.times)))

    def column(self, index: int) -> 'Series':
        """Return the series of one column."""
        return replace(self, values=self.values[:, index])

    def select(self, which: np.ndarray | slice) -> 'Series':
        """Return some of the points, in the same segments."""
        return Series(self.times[which], self.values[which], self.segments[which])

    def at(self, times: np.ndarray) -> 'Series':
        """Interpolate a series of one column. The value is NaN at a time outside the segments."""
        if not len(self):
            return Series(times, np.full(len(times), np.nan), np.zeros(len(times), int))
        values = np.interp(times, self.times, self.values, left=np.nan, right=np.nan)
        segments = np.interp(times, self.times, self.segments)
        values[segments != np.floor(segments)] = np.nan
        return Series(times, values, segments.astype(int))

    def stitched(self) -> 'Series':
        """Return a series of one column that starts at 0, and that changes in no gap."""
        steps = np.diff(self.values) * self.is_joined
        return replace(self, values=np.concatenate([[0.0], np.cumsum(steps)])[:len(self)])


class SeriesRecorder:
    """
    Keeps the first sample of each interval, and doubles the interval when there are too many.

    The intervals are counted from time 0, so two recorders keep samples of about the same moments.
    """

    def __init__(
        self, columns: int = 1, keep_seconds: float = math.inf, max_points: int = MAX_POINTS,
    ) -> None:
        """Start empty. Points that are over `keep_seconds` older than the latest are forgotten."""
        self.restarts = 0
        self.interval = INTERVAL
        self._keep_seconds, self._max_points = keep_seconds, max_points
        # Each point has its time, the longest step since the point before it, and its values.
        self._points = np.empty((64, 2 + columns))
        self._count = 0
        self._latest = -math.inf  # the time of the latest sample, kept or not
        self._longest_step = 0.0  # since the last point
        self._shift = 0.0  # added to the times, so that they go on rising after a restart
        self._is_restarting = False

    def add(self, times: np.ndarray, values: np.ndarray) -> None:
        """Add finite samples, with values of shape (n,) or (n, columns). Skip any out of order."""
        if not len(times):
            return
        if self._is_restarting and times[0] + self._shift < self._latest:
            self.restarts += 1
            self._shift = self._latest + _RESTART_GAP - times[0]
            self._longest_step = math.inf  # which starts a new segment
        self._is_restarting = False
        self._keep(np.maximum.accumulate(np.append(self._latest, times + self._shift)), values)

    def restart(self) -> None:
        """Take note that time went back, so that the next samples are put after the last."""
        self._is_restarting = True

    def series(self, max_gap: float | None = None) -> Series:
        """
        Return the points so far, with values of shape (n, columns).

        :param max_gap: the longest step within a segment. By default it follows from the rate.
        """
        points = self._points[:self._count].copy()
        points = points[points[:, 0] >= self._latest - self._keep_seconds]
        steps = points[:, 1]
        if max_gap is None:
            max_gap = _usual_max_gap(steps[np.isfinite(steps)])
        return Series(points[:, 0], points[:, 2:], np.cumsum(steps > max_gap))

    def _keep(self, latest: np.ndarray, values: np.ndarray) -> None:
        """Keep some samples. `latest` is the latest time before them, and then after each."""
        cells = np.floor(latest / self.interval)
        kept = np.flatnonzero(cells[1:] > cells[:-1])
        # One step more at each end: the longest that is carried over, and a start for the next.
        steps = np.concatenate([[self._longest_step], latest[1:] - latest[:-1], [0.0]])
        longest = np.maximum.reduceat(steps, np.concatenate([[0], kept + 2]))
        self._latest, self._longest_step = float(latest[-1]), float(longest[-1])
        if len(kept):
            self._append(np.column_stack([latest[kept + 1], longest[:-1], values[kept]]))

    def _append(self, new: np.ndarray) -> None:
        end = self._count + len(new)
        if end <= len(self._points):
            self._points[self._count:end], self._count = new, end
            return
        points = np.concatenate([self._points[:self._count], new])
        points = points[points[:, 0] >= self._latest - self._keep_seconds]
        while len(points) > self._max_points:
            points = self._thinned(points)
        self._count = len(points)
        self._points = np.empty((min(2 * self._count, self._max_points), points.shape[1]))
        self._points[:self._count] = points

    def _thinned(self, points: np.ndarray) -> np.ndarray:
        self.interval *= 2
        cells = np.floor(points[:, 0] / self.interval)
        kept = np.flatnonzero(np.diff(cells, prepend=-math.inf))
        longest = np.maximum.reduceat(np.append(points[:, 1], 0.0), np.append(0, kept + 1))
        self._longest_step = max(self._longest_step, float(longest[-1]))
        points = points[kept]
        points[:, 1] = longest[:-1]
        return points


class Slide(NamedTuple):
    """A change of the difference between a heading and its reference."""

    degrees: float  # positive if the heading gained on the reference
    start: float
    end: float

    @property
    def is_drift(self) -> bool:
        """Whether this is more than a healthy sensor slides."""
        return abs(self.degrees) > DRIFT_DEG


class Deviation(NamedTuple):
    """How a heading left a reference. What happened during a gap is not counted."""

    difference: Series  # the heading less the reference, from 0
    range_deg: float  # of the difference, over the whole run
    slide: Slide  # the largest within DRIFT_SECONDS


def deviation(heading: Series, reference: Series) -> Deviation:
    """Compare two unwrapped headings, which may have different zeros."""
    both = paired(heading, reference)
    difference = replace(both, values=both.values[:, 0] - both.values[:, 1]).stitched()
    if not len(difference):
        return Deviation(difference, 0.0, Slide(0.0, 0.0, 0.0))
    return Deviation(difference, float(np.ptp(difference.values)), largest_slide(difference))


def paired(first: Series, second: Series) -> Series:
    """Return two series as two columns, where both are known, at the times of the slower one."""
    if len(first) * second.seconds <= len(second) * first.seconds:
        second = second.at(first.times)
    else:
        first = first.at(second.times)
    values = np.column_stack([first.values, second.values])
    both = Series(first.times, values, first.segments + second.segments)
    return both.select(np.isfinite(values).all(axis=1))


def largest_slide(difference: Series, seconds: float = DRIFT_SECONDS) -> Slide:
    """Return the largest change of a series within some seconds. It must have a point."""
    times, values = difference.times, difference.values
    ends = np.searchsorted(times, times + seconds, side='right')
    bounds = np.column_stack([np.arange(len(times)), ends]).ravel()
    padded = np.append(values, 0.0)  # since a bound must be an index
    spreads = np.maximum.reduceat(padded, bounds)[::2] - np.minimum.reduceat(padded, bounds)[::2]
    start = int(spreads.argmax())
    window = values[start:ends[start]]
    first, last = sorted([start + int(window.argmin()), start + int(window.argmax())])
    return Slide(float(values[last] - values[first]), float(times[first]), float(times[last]))


def unwrapped(degrees: np.ndarray, previous: float = 0.0) -> np.ndarray:
    """Add whole revolutions, so that each angle is within 180 degrees of the one before it."""
    steps = degrees - np.concatenate([[previous], degrees])[:-1]
    return degrees - 360 * np.cumsum(np.round(steps / 360))


def wrapped(degrees: np.ndarray | float) -> np.ndarray:
    """Return the same directions, from above -180 to 180 degrees."""
    return 180 - np.mod(np.subtract(180, degrees), 360)


def _usual_max_gap(steps: np.ndarray) -> float:
    if not len(steps):
        return MIN_GAP
    return min(max(GAP_PERIODS * float(np.median(steps)), MIN_GAP), MAX_GAP)
