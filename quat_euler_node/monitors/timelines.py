"""Monitors that report nothing, but keep a heading or a track for `check` to compare."""

from collections import deque
from functools import cache
import math

import numpy as np

from quat_euler_node.checks.references.timelines import Timeline
from quat_euler_node.checks.report import Timing
from quat_euler_node.checks.series import unwrapped
from quat_euler_node.core.axes import axes_named
from quat_euler_node.core.conventions import CONVENTIONS
from quat_euler_node.core.quaternions import normalized, rotate
from quat_euler_node.messages.batch import Batch
from quat_euler_node.messages.fixes import Fix, FixReader
from quat_euler_node.monitors.counts import Counts
from quat_euler_node.monitors.gaps import GAP_PERIODS, GAP_SECONDS
from quat_euler_node.monitors.monitor import Monitor
from quat_euler_node.settings import Settings

# Samples are gathered until there are this many, because each call of numpy has a price.
_BLOCK = 1000

# With the nose further up or down than this, a small rotation changes the heading by a lot.
MAX_ATTITUDE_DEG = 80.0

# No position on the earth or in a map is further out than this many metres.
_MAX_METRES = 1e8

# Nearer to a pole of the earth than this, a course from north means little.
_MAX_LATITUDE_DEG = 89.9

# A NavSatFix's status. The other negative one, unknown, is left by drivers that never set it.
_NO_FIX = -1

# So many of the latest poses show which axis is vertical.
_MAX_POSES = 2000


class Recorder(Monitor):
    """Keeps some values of each sample on a timeline."""

    def __init__(self, settings: Settings, columns: int) -> None:
        """Start empty."""
        super().__init__(settings)
        self._timeline = Timeline(columns)
        self._previous = np.zeros(columns)  # the last values
        self._blocks: list[tuple[np.ndarray, np.ndarray, np.ndarray]] = []
        self._count = 0

    def observe(self, batch: Batch) -> None:
        """Gather the samples' times and values."""
        self._blocks.append((batch.stamps, batch.arrivals, self._read(batch)))
        self._count += len(batch)
        if self._count >= _BLOCK:
            self.timeline()

    def restart(self) -> None:
        """Put the samples that follow after those that have come."""
        self.timeline().restart()

    def timeline(self) -> Timeline:
        """Return all that has been observed."""
        if self._blocks:
            stamps, arrivals, values = map(np.concatenate, zip(*self._blocks, strict=True))
            self._blocks, self._count = [], 0
            kept, values = self._select(values)
            if len(kept):
                self._previous = values[-1]
                self._timeline.add(stamps[kept] / 1e9, arrivals[kept], values)
        return self._timeline

    def _read(self, batch: Batch) -> np.ndarray:
        """Return a row for each sample."""
        raise NotImplementedError

    def _select(self, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the indexes of the rows to keep, and the values for those."""
        raise NotImplementedError


class HeadingRecorder(Recorder):
    """Keeps the heading as REP 103's yaw in degrees, whatever the convention, unit and wrap."""

    def __init__(self, settings: Settings) -> None:
        """Start empty. The convention must be one that has a heading."""
        super().__init__(settings, columns=1)

    def _read(self, batch: Batch) -> np.ndarray:
        return np.hstack([batch.angles, batch.quaternions])

    def _select(self, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        self._timeline.fingerprints.add(rows[:, 3:])
        convention = CONVENTIONS[self.settings.convention]
        if not self.settings.degrees:
            rows = np.degrees(rows)
        heading, attitude = (rows[:, column] for column in convention.columns[:2])
        kept = np.flatnonzero(np.abs(attitude) <= MAX_ATTITUDE_DEG)
        yaw = convention.zero_deg + convention.signs[0] * heading[kept]
        return kept, unwrapped(yaw, self._previous[0])[:, None]


class TrackRecorder(Recorder):
    """Keeps the position as east and north."""

    def __init__(self, settings: Settings) -> None:
        """Start empty."""
        super().__init__(settings, columns=2)

    def _read(self, batch: Batch) -> np.ndarray:
        is_known = (np.abs(batch.positions) < _MAX_METRES).all(axis=1, keepdims=True)
        return np.where(is_known, batch.positions, np.nan) @ _to_east_and_north(batch.axes)

    def _select(self, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        kept = np.flatnonzero(np.isfinite(rows[:, 0]))
        kept = kept[_is_new(rows[kept], self._previous)]
        return kept, rows[kept]


class PoseRecorder(Monitor):
    """Keeps the position and the quaternion of the last sample of each batch, as they came."""

    def __init__(self, settings: Settings) -> None:
        """Start empty."""
        super().__init__(settings)
        self.poses: deque[tuple[float, ...]] = deque(maxlen=_MAX_POSES)

    def observe(self, batch: Batch) -> None:
        """Keep one pose, if it has a position."""
        position = batch.last.position()
        if position and max(map(abs, position)) < _MAX_METRES:
            self.poses.append((*position, *normalized(batch.last.quaternion)))


class TimingRecorder(Monitor):
    """Keeps the rate and the gaps of the valid samples, by their arrivals."""

    def __init__(self, settings: Settings) -> None:
        """Start empty."""
        super().__init__(settings)
        self.last = math.nan
        self.longest = self._seconds = 0.0
        self._gaps = 0
        self._intervals = np.empty(0)  # the latest, which give the usual period

    def observe(self, batch: Batch) -> None:
        """Count the intervals that are far longer than usual."""
        intervals = np.diff(batch.arrivals, prepend=self.last)
        intervals, self.last = intervals[intervals >= 0], float(batch.arrivals[-1])
        self._intervals = np.append(self._intervals[-_BLOCK:], intervals)
        self._seconds += float(intervals.sum())
        longest = float(intervals.max(initial=0))
        self.longest = max(self.longest, longest)
        if longest > GAP_SECONDS:
            period = np.median(self._intervals)
            self._gaps += int(np.sum(intervals > max(GAP_SECONDS, GAP_PERIODS * period)))

    def summary(self, counts: Counts) -> Timing:
        """Return the figures for a report."""
        timing = Timing(counts.samples, counts.dropped.total(), gaps=self._gaps)
        if self._seconds:
            timing.rate_hz = (counts.converted - 1) / self._seconds
        if self._gaps:
            timing.longest_gap_s = self.longest
        return timing


class FixRecorder:
    """Keeps the latitude and the unwrapped longitude of a receiver's valid fixes."""

    def __init__(self) -> None:
        """Start empty."""
        self.messages = 0
        self.valid = 0  # of those on the timeline so far
        self._timeline = Timeline(2)
        self._previous = np.zeros(2)
        self._fixes: list[Fix] = []
        self._arrivals: list[float] = []

    def take(self, reader: FixReader, data: bytes, arrival: float) -> None:
        """Gather one serialized message."""
        self.messages += 1
        fix = reader.read(data)
        if fix:
            self._fixes.append(fix)
            self._arrivals.append(arrival)
            if len(self._fixes) >= _BLOCK:
                self.timeline()

    def why_unusable(self) -> str:
        """Say why its messages give nothing, or return '' if they give something."""
        self.timeline()
        if self.valid or not self.messages:
            return ''
        return (
            f'None of its {self.messages:,} messages has a fix: their status says so, or they '
            'hold no position.')

    def timeline(self) -> Timeline:
        """Return the fixes that have a new position."""
        sec, nanosec, status, latitude, longitude = np.array(self._fixes, float).reshape(-1, 5).T
        arrivals = np.array(self._arrivals)
        self._fixes, self._arrivals = [], []
        is_valid = (status != _NO_FIX) & (np.abs(latitude) <= _MAX_LATITUDE_DEG)
        is_valid &= (np.abs(longitude) <= 360) & ((latitude != 0) | (longitude != 0))
        valid = np.flatnonzero(is_valid)
        self.valid += len(valid)
        if len(valid):
            east = unwrapped(longitude[valid], self._previous[1])
            places = np.column_stack([latitude[valid], east])
            is_new = _is_new(places, self._previous)
            self._previous, kept = places[-1], valid[is_new]
            self._timeline.add(sec[kept] + nanosec[kept] / 1e9, arrivals[kept], places[is_new])
        return self._timeline


@cache
def _to_east_and_north(name: str) -> np.ndarray:
    """Return the matrix, with shape (3, 2), for positions in the world of some axes."""
    axes = axes_named(name)
    return np.array(rotate(normalized(axes.world), list(np.eye(3))))[:2].T * axes.handedness


def _is_new(places: np.ndarray, previous: np.ndarray) -> np.ndarray:
    """Tell a new position from one that is only sent again, which would make the next a jump."""
    return np.count_nonzero(np.diff(places, axis=0, prepend=[previous]), axis=1) > 0
