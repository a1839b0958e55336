"""A track over the ground, cut into chords that are long enough to have a direction."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from quat_euler_node.checks.references.fit import running_median
from quat_euler_node.checks.series import Series

# The WGS 84 ellipsoid: the radius of the equator in metres, and the eccentricity.
_RADIUS, _ECCENTRICITY = 6_378_137.0, 0.08181919084

# A chord lasts at least this many seconds, so that a fast vehicle gets longer ones.
_MIN_SECONDS = 1.0

# A step is a jump if it is off its neighbours' velocity by this share of a chord, and by this many
# times as much as is usual.
_JUMP_SHARE, _JUMP_FACTOR = 0.5, 5.0

# A chord is left out if the heading spreads so much within it that its mean, as a vector, is
# shorter than this. That is a steady turn of about 90 degrees.
_MIN_STRAIGHTNESS = 0.9


class ChordSize(NamedTuple):
    """How long a chord is. A vehicle that needs more time for it is taken to stand."""

    metres: float
    max_seconds: float


# A receiver's error wanders by a metre or two. Odometry is smooth to some centimetres.
GNSS_CHORD = ChordSize(6.0, 20.0)
ODOMETRY_CHORD = ChordSize(0.5, 10.0)


@dataclass(frozen=True)
class Chords:
    """Straight lines between points of a track."""

    times: np.ndarray  # of the track's points
    positions: np.ndarray  # of the track's points, as east + 1j * north in metres
    starts: np.ndarray  # the index of each chord's first point
    ends: np.ndarray  # and of its last

    @cached_property
    def middles(self) -> np.ndarray:
        """The mean time of each, weighted by the way, so that a stop does not count."""
        since_start = self._step_times - self.times[0]
        return self.times[0] + self._sums(self._step_lengths * since_start) / self._lengths

    @property
    def vectors(self) -> np.ndarray:
        """Each from its start to its end, as a complex number."""
        return self.positions[self.ends] - self.positions[self.starts]

    def select(self, which: np.ndarray) -> 'Chords':
        """Return some of the chords."""
        return Chords(self.times, self.positions, self.starts[which], self.ends[which])

    def headings(self, heading: Series, lag: float = 0.0) -> Series:
        """
        Return the mean heading along each chord, which is where dead reckoning would lead.

        It is NaN where the heading is not known, or turns too much.
        """
        along = heading.at(self._step_times + lag)
        is_unknown = np.isnan(along.values)
        degrees = np.nan_to_num(along.values)
        mean = self._sums(self._step_lengths * np.exp(1j * np.radians(degrees))) / self._lengths
        # The mean has no count of revolutions, so it takes that of the chord's first step.
        first = degrees[self.starts]
        values = first + np.angle(mean * np.exp(-1j * np.radians(first)), deg=True)
        values[(self._sums(is_unknown) > 0) | (np.abs(mean) < _MIN_STRAIGHTNESS)] = np.nan
        return Series(self.middles, values, along.segments[self.starts])

    @cached_property
    def _step_times(self) -> np.ndarray:
        return (self.times[1:] + self.times[:-1]) / 2

    @cached_property
    def _step_lengths(self) -> np.ndarray:
        return np.abs(np.diff(self.positions))

    @cached_property
    def _lengths(self) -> np.ndarray:
        return self._sums(self._step_lengths)

    def _sums(self, per_step: np.ndarray) -> np.ndarray:
        total = np.concatenate([[0], np.cumsum(per_step)])
        return total[self.ends] - total[self.starts]


def cut_into_chords(track: Series, size: ChordSize) -> Chords:
    """Cut a track of east and north into chords. None spans a gap, a jump or a long stop."""
    positions = track.values[:, 0] + 1j * track.values[:, 1]
    is_broken = ~track.is_joined | _jumps(track.times, positions, size)
    times, points = track.times.tolist(), positions.tolist()
    chords = []
    start = 0
    for end, is_break in enumerate(is_broken.tolist(), start=1):
        seconds = times[end] - times[start]
        if is_break or seconds > size.max_seconds:
            start = end
        elif seconds >= _MIN_SECONDS and abs(points[end] - points[start]) >= size.metres:
            chords.append((start, end))
            start = end
    starts, ends = np.array(chords, int).reshape(-1, 2).T
    return Chords(track.times, positions, starts, ends)


def east_and_north(fixes: Series) -> Series:
    """
    Turn latitudes and unwrapped longitudes in degrees into metres from the first fix.

    This is Mercator's projection, in which north is up everywhere, and directions are true.
    """
    if not len(fixes):
        return fixes
    latitude, longitude = np.radians(fixes.values).T
    sine = np.sin(latitude)
    north = np.arctanh(sine) - _ECCENTRICITY * np.arctanh(_ECCENTRICITY * sine)
    radius = _RADIUS * np.cos(latitude[0]) / np.sqrt(1 - (_ECCENTRICITY * sine[0]) ** 2)
    metres = radius * np.column_stack([longitude - longitude[0], north - north[0]])
    return Series(fixes.times, metres, fixes.segments)


def _jumps(times: np.ndarray, positions: np.ndarray, size: ChordSize) -> np.ndarray:
    """Return for each step whether it is a jump."""
    seconds = np.diff(times)
    if len(seconds) < 2:
        return np.zeros(len(seconds), bool)
    velocities = np.diff(positions) / seconds
    usual = running_median(velocities.real) + 1j * running_median(velocities.imag)
    off = np.abs(velocities - usual) * seconds
    return off > max(_JUMP_SHARE * size.metres, _JUMP_FACTOR * float(np.median(off)))
