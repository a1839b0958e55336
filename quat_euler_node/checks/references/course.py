"""
The comparison of a heading with the course over the ground.

A vehicle that reverses has a course half a revolution from its heading. So the angle between the
two is first found as an axis, and the end of it at which most of the way lies is forwards.
"""

from dataclasses import dataclass, replace
from enum import Enum
import math

import numpy as np

from quat_euler_node.checks.references.chords import Chords
from quat_euler_node.checks.references.fit import MIN_TURNS, Fit, fit, mean_direction
from quat_euler_node.checks.series import DRIFT_SECONDS, Series, wrapped

# A chord follows an axis if it is within this of it. Two in three chords of random direction do
# not, and a metre of error at each end of a chord for GNSS gives less.
_NEAR_DEG = 30.0

# The share of the chords that must follow, and the share of those that must point forwards.
MIN_FOLLOWING_SHARE = 0.75
MIN_FORWARD_SHARE = 0.65

# A chord that is further than this from forwards is left out of the offset.
_MAX_OFF_DEG = 45.0

# The angle between heading and course at a moment is the mean over this many chords.
_LOCAL_CHORDS = 7

# On one straight line, a mirrored heading looks like an offset. So this many chords must cross the
# main direction of travel by this much.
_MIN_CROSSING_CHORDS, _MIN_CROSSING_DEG = 2, 25.0

# One sign of the heading must fit better than the other, by this share of what it would with no
# noise or reversing. Reversing round a corner looks like the opposite sign, so that needs more.
_MIN_SAME_LEAD, _MIN_OPPOSITE_LEAD = 0.3, 0.5

# With no noise it must lead by this much, which one pair of chords at a right angle nearly gives.
_MIN_PERFECT_LEAD = 1.5

# The errors of neighbouring chords are not independent, so the offset's uncertainty comes from the
# means of this many stretches. The factor is Student's t for 95%.
_STRETCHES, _STUDENT_T = 7, 2.45

# No vehicle moves more exactly along its own axis than this.
_MIN_UNCERTAINTY_DEG = 0.5


class Sense(Enum):
    """Which way the heading turns when the course does."""

    SAME = 'same'
    OPPOSITE = 'opposite'
    UNKNOWN = 'unknown'


@dataclass(frozen=True)
class Offset:
    """What must be added to a heading, anticlockwise, to give the course."""

    degrees: float
    uncertainty_deg: float
    scatter_deg: float  # of single chords


@dataclass(frozen=True)
class CourseMatch:
    """How a heading matches the course over the ground."""

    metres: float  # of the chords that could be used
    chords: int
    sense: Sense = Sense.UNKNOWN
    fit: Fit | None = None  # None if there are too few chords, or if they do not follow
    forward_share: float = 1.0
    offset: Offset | None = None  # None if the angle between the two is not steady

    @property
    def has_enough_chords(self) -> bool:
        """Whether the vehicle travelled far enough for a fit."""
        return self.chords > MIN_TURNS


def match_course(heading: Series, chords: Chords) -> CourseMatch:
    """Compare an unwrapped heading with the directions of a track's chords."""
    if len(chords.starts):
        chords = chords.select(np.isfinite(chords.headings(heading).values))
    metres = float(np.abs(chords.vectors).sum())
    if len(chords.starts) <= MIN_TURNS:
        return CourseMatch(metres, len(chords.starts))
    along = chords.headings(heading)
    courses = np.angle(chords.vectors, deg=True)
    sense = _sense(along, courses)
    sign = -1 if sense is Sense.OPPOSITE else 1

    angles = courses - sign * along.values
    local = _local_axis(angles)
    off_axis = wrapped(2 * (angles - local)) / 2
    is_following = np.abs(off_axis) <= _NEAR_DEG
    match = CourseMatch(metres, len(courses), sense)
    if is_following.mean() < MIN_FOLLOWING_SHARE:
        return match

    lengths = np.abs(chords.vectors)
    is_forwards = np.abs(wrapped(angles - local)) < 90
    forward_share = float(np.average(is_forwards[is_following], weights=lengths[is_following]))
    if forward_share < 0.5:
        local, is_forwards, forward_share = local + 180, ~is_forwards, 1 - forward_share
    is_used = is_forwards & (np.abs(off_axis) <= _MAX_OFF_DEG)
    used, course = chords.select(is_used), (sign * along.values + local + off_axis)[is_used]

    def pair_at(lag: float) -> Series:
        mean = used.headings(heading, lag)
        return replace(mean, values=np.column_stack([mean.values, course]))

    match = replace(match, fit=fit(pair_at), forward_share=forward_share)
    if match.fit and sense is not Sense.OPPOSITE:
        pair = match.fit.pair.values
        return replace(match, offset=mean_offset(pair[:, 1] - pair[:, 0]))
    return match


def mean_offset(angles: np.ndarray) -> Offset | None:
    """Return the mean of the angles from heading to course, if they keep near it."""
    degrees = mean_direction(angles)
    errors = wrapped(angles - degrees)
    if np.mean(np.abs(errors) <= _NEAR_DEG) < MIN_FOLLOWING_SHARE:
        return None
    means = [stretch.mean() for stretch in np.array_split(errors, _STRETCHES)]
    # So few means may be alike by chance, but they are no surer than independent chords would be.
    variance = max(np.var(means, ddof=1) / _STRETCHES, np.var(errors, ddof=1) / len(errors))
    uncertainty = _STUDENT_T * math.sqrt(variance)
    return Offset(degrees, math.hypot(uncertainty, _MIN_UNCERTAINTY_DEG), float(errors.std()))


def _sense(heading: Series, courses: np.ndarray) -> Sense:
    """Return with which sign the heading keeps a steadier angle to the course, if it is clear."""
    times, headings = heading.times, heading.values
    if not (_has_two_directions(courses) and _has_two_directions(headings)):
        return Sense.UNKNOWN
    lead = _steadiness(times, courses - headings) - _steadiness(times, courses + headings)
    perfect_lead = _steadiness(times, 0 * headings) - _steadiness(times, 2 * headings)
    if perfect_lead < _MIN_PERFECT_LEAD:
        return Sense.UNKNOWN
    if lead > _MIN_SAME_LEAD * perfect_lead:
        return Sense.SAME
    if lead < -_MIN_OPPOSITE_LEAD * perfect_lead:
        return Sense.OPPOSITE
    return Sense.UNKNOWN


def _has_two_directions(degrees: np.ndarray) -> bool:
    doubled = 2 * degrees  # which makes forwards and backwards the same
    crossing = np.abs(wrapped(doubled - mean_direction(doubled))) / 2
    return bool(np.sum(crossing >= _MIN_CROSSING_DEG) >= _MIN_CROSSING_CHORDS)


def _steadiness(times: np.ndarray, degrees: np.ndarray) -> float:
    """Return how alike angles are to others within a minute. A slow drift hardly lowers this."""
    total = 0.0
    for step in 1, 2, 4, 8, 16, 32:
        is_near = times[step:] - times[:-step] <= DRIFT_SECONDS
        changes = np.radians(degrees[step:] - degrees[:-step])[is_near]
        total += np.sum(np.cos(changes) + np.cos(2 * changes))  # reversing leaves the second alone
    return total


def _local_axis(degrees: np.ndarray) -> np.ndarray:
    """Return the running mean of some axes, unwrapped so that it stays with the same end."""
    doubled = np.exp(2j * np.radians(degrees))
    mean = np.convolve(doubled, np.ones(_LOCAL_CHORDS), mode='same')
    return np.degrees(np.unwrap(np.angle(mean))) / 2
