"""What one topic said over time, and the choice of a clock on which two can be compared."""

from dataclasses import dataclass
from enum import Enum
import math
from typing import NamedTuple

import numpy as np

from quat_euler_node.checks.references.fit import MAX_LAG
from quat_euler_node.checks.series import MAX_POINTS, Series, SeriesRecorder, TimeBase, paired
from quat_euler_node.core.conventions import Convention

# Stamps that are further apart than any lag that is looked for may be from different clocks.
# Single messages may be held up for longer, so this percentage of them counts.
_CLOCK_PERCENTILE = 90

# Stamps that give fewer points than this share of those that the arrivals give are stuck, or count
# whole seconds. A simulation may run slowly, but rarely as slowly as this.
_MIN_STAMPED_SHARE = 0.15

# A stamp that is over this many seconds after the one before is left out. It may be a stray one,
# after which all the true ones would count as out of order.
_MAX_STEP = 30.0

# So many fingerprints are kept of a topic's quaternions. Two topics are copies if they share this
# many, and half of those that they could share.
_MAX_FINGERPRINTS, _MIN_SHARED = 2048, 10

# Any large odd numbers will do, to mix the bits of four components into one fingerprint.
_MIXERS = np.array(
    [0xA3B195354A39B70D, 0x6C8E9CF570932BD5, 0xD1342543DE82EF95, 0x8CB92BA72F3D8DD7], np.uint64)


class Fingerprints:
    """A sample of a topic's quaternions: those with the lowest hashes, as in MinHash."""

    def __init__(self) -> None:
        """Start empty."""
        self._hashes = np.empty(0, np.uint64)

    def add(self, quaternions: np.ndarray) -> None:
        """Add an array of shape (n, 4). Signs, and the digits beyond a float32's, do not count."""
        bits = np.abs(quaternions).astype(np.float32).view(np.uint32)
        self._hashes = np.union1d(self._hashes, bits @ _MIXERS)[:_MAX_FINGERPRINTS]

    def are_shared(self, other: 'Fingerprints') -> bool:
        """Return whether one topic repeats the other's quaternions, at whatever times."""
        both = self._hashes, other._hashes
        if min(map(len, both)) < _MIN_SHARED:
            return False
        highest = min(hashes[-1] for hashes in both)  # up to which both are complete
        possible = min(np.count_nonzero(hashes <= highest) for hashes in both)
        return len(np.intersect1d(*both)) >= max(_MIN_SHARED, possible / 2)


class Timeline:
    """The values of one topic on both clocks, in bounded memory."""

    def __init__(self, columns: int) -> None:
        """Start empty."""
        self._by_stamp = SeriesRecorder(columns, max_points=MAX_POINTS)
        self._by_arrival = SeriesRecorder(1 + columns, max_points=MAX_POINTS)  # with the stamp
        self._last_stamp = 0.0
        self.fingerprints = Fingerprints()  # of an orientation topic

    def add(self, stamps: np.ndarray, arrivals: np.ndarray, values: np.ndarray) -> None:
        """Add samples, with both times in seconds. A sample with no stamp has 0."""
        before = np.append(self._last_stamp, stamps)
        is_stamped = (stamps != 0) & ((np.diff(before) <= _MAX_STEP) | (before[:-1] == 0))
        self._last_stamp = before[-1]
        self._by_stamp.add(stamps[is_stamped], values[is_stamped])
        self._by_arrival.add(arrivals, np.column_stack([stamps, values]))

    def restart(self) -> None:
        """Take note that the stamps or the arrivals went back."""
        self._by_stamp.restart()
        self._by_arrival.restart()

    def series(self, clock: TimeBase) -> Series:
        """Return the values, with shape (n, columns)."""
        if clock is TimeBase.STAMPS:
            return self._by_stamp.series()
        series = self._by_arrival.series()
        return Series(series.times, series.values[:, 1:], series.segments)

    def stamps(self) -> Series:
        """Return the stamps over the times of arrival."""
        return self._by_arrival.series().column(0)

    def has_usable_stamps(self) -> bool:
        """Return whether the stamps advance, and never start again."""
        stamped = len(self._by_stamp.series()) * self._by_stamp.interval
        arrived = len(self._by_arrival.series()) * self._by_arrival.interval
        return not self._by_stamp.restarts and stamped >= _MIN_STAMPED_SHARE * arrived


class ReferenceKind(Enum):
    """What a reference is."""

    ORIENTATION = 'orientation'  # its timeline has an unwrapped yaw
    GNSS = 'gnss'  # its timeline has latitude and unwrapped longitude
    OWN_TRACK = 'own track'  # its timeline has east and north, in the input's own world


@dataclass(frozen=True)
class Reference:
    """A topic to compare with."""

    topic: str
    kind: ReferenceKind
    timeline: Timeline
    label: str = ''  # the name of a source, if its topic does not tell it from others
    is_faulty: bool = False  # its own gyro or gravity speaks against its heading
    has_true_gyro: bool = False  # and here they speak for it

    @property
    def name(self) -> str:
        """What it is called within a sentence."""
        if self.kind is ReferenceKind.GNSS:
            return f'the course of {self.topic}'
        if self.kind is ReferenceKind.OWN_TRACK:
            return 'its own track'
        return self.label or self.topic


@dataclass(frozen=True)
class Heading:
    """The heading that is checked."""

    topic: str
    timeline: Timeline  # of REP 103's yaw, unwrapped, with all the settings applied
    convention: Convention  # in which figures are given
    offset_deg: float = 0.0  # the heading_offset_deg in use
    is_tared: bool = False
    axes: str = ''  # those in use, unless a mount or `inverse` changes the heading too

    @property
    def sign(self) -> int:
        """1 if the convention counts anticlockwise, as yaw does, and else -1."""
        return self.convention.signs[0]


class ClockChoice(NamedTuple):
    """The clock for two topics, and the reason if it is not their stamps."""

    clock: TimeBase
    apart: float = 0.0  # seconds between their stamps; NaN if those of one are not usable


def choose_clock(first: Timeline, second: Timeline) -> ClockChoice:
    """Use the stamps, unless they may come from different clocks or are no times at all."""
    if not (first.has_usable_stamps() and second.has_usable_stamps()):
        return ClockChoice(TimeBase.ARRIVALS, math.nan)
    stamps = paired(first.stamps(), second.stamps()).values
    if len(stamps):
        apart = float(np.percentile(np.abs(stamps[:, 0] - stamps[:, 1]), _CLOCK_PERCENTILE))
        if apart > MAX_LAG:
            return ClockChoice(TimeBase.ARRIVALS, apart)
    return ClockChoice(TimeBase.STAMPS)
