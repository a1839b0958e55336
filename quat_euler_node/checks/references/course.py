"""
The comparison of a heading with the course over the ground.

A vehicle that reverses has a course half a revolution from its heading. So the angle between the
two is first found as an axis, and the end of it at which most of the way lies is forwards.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from enum import Enum
import math

import numpy as np

from quat_euler_node.checks.references import findings
from quat_euler_node.checks.references.chords import (
    GNSS_CHORD,
    ODOMETRY_CHORD,
    Chords,
    cut_into_chords,
    east_and_north,
)
from quat_euler_node.checks.references.fit import (
    MIN_TURN_DEG,
    MIN_TURNS,
    HeadingFit,
    drift_at_scale,
    fit_heading,
    mean_direction,
)
from quat_euler_node.checks.references.timelines import Heading, ReferenceKind
from quat_euler_node.checks.report import Comparison
from quat_euler_node.checks.series import DRIFT_DEG, DRIFT_SECONDS, Series, wrapped
from quat_euler_node.problems import Code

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

# A heading slides if taking out a steady rate leaves under this share of its unsteadiness, in
# this many chords or more.
_MAX_SLIDE_REMAINDER, _MIN_SLIDING_CHORDS = 0.5, 14

# The errors of neighbouring chords are not independent, so the offset's uncertainty comes from the
# means of this many stretches. The factor is Student's t for 95%.
_STRETCHES, _STUDENT_T = 7, 2.45

# No vehicle moves more exactly along its own axis than this.
_MIN_UNCERTAINTY_DEG = 0.5

# An offset from the course is a finding if it is over this, which sideslip and a mount that was
# lined up by eye do not reach, and if it is this many times its uncertainty.
OFFSET_DEG = 5.0
_UNCERTAINTIES = 2.0

# An offset that is less certain than this decides nothing.
MAX_UNCERTAINTY_DEG = 20.0

# A heading that scatters by more than this about the course has an error that no offset fixes, or
# the track is noisy.
_LARGE_SCATTER_DEG = 15.0

# A course is noisy, so a scale or a drift from fewer chords than this is not believed.
_MIN_CHORDS = 20

# Nor is a scale from points that are over this many seconds apart, since they cut the corners.
_MAX_PERIOD = 2.0

# A scale from a course must be this certain for a finding, and this certain to be given without.
_MAX_SCALE_ERROR, _MAX_FIGURE_ERROR = 0.15, 0.05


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
    is_sliding: bool = False  # the angle between the two changes at a steady rate
    fit: HeadingFit | None = None  # None if there are too few chords, or if they do not follow
    forward_share: float = 1.0
    offset: Offset | None = None  # from the heading, negated if opposite; None if not steady

    @property
    def has_enough_chords(self) -> bool:
        """Whether the vehicle travelled far enough for a fit."""
        return self.chords > MIN_TURNS


def compare_with_course(
    comparison: Comparison, heading: Heading, yaw: Series, track: Series,
) -> None:
    """Fill in the comparison for an unwrapped heading and a track on one clock."""
    match = _match_track(yaw, track, comparison.reference.kind)
    name, fit = comparison.reference.name, match.fit
    distance = '100 m' if comparison.reference.kind is ReferenceKind.GNSS else '10 m'
    drive = f'Drive forwards for {distance} or more, with straight parts in two directions.'
    if not match.has_enough_chords:
        comparison.leave_open(
            f'The comparison with {name} needs more travel: {match.metres:.0f} m could be used. '
            f'{drive}')
        return
    if not fit:
        comparison.leave_open(
            f'The heading does not follow {name}. The vehicle may move sideways, or the positions '
            f'or the heading may be poor. {drive}')
        return
    if match.forward_share < MIN_FORWARD_SHARE:
        comparison.leave_open(
            f'By {name}, the vehicle moved backwards about as far as forwards, so its front is '
            f'not known. {drive}')
        return

    findings.take_figures(comparison, heading, fit)
    _find_in_course(comparison, heading, match, max(yaw.period, track.period))
    if match.offset and not comparison.findings:
        comparison.figures.offset_deg = float(wrapped(heading.sign * match.offset.degrees))
        comparison.figures.offset_uncertainty_deg = match.offset.uncertainty_deg
        comparison.figures.scatter_deg = match.offset.scatter_deg
    extent = f', over {match.metres:,.0f} m'
    comparison.evidence.append(findings.describe_figures(comparison, extent))

    if comparison.findings:
        comparison.caveats.append(
            f'The comparison with {name} assumes that the vehicle mostly moves forwards.')
    elif not match.offset:
        comparison.leave_open(
            f'The angle between the heading and {name} keeps changing, so no offset fits. The '
            'heading may drift, or the vehicle may move sideways.')
    elif match.sense is Sense.UNKNOWN:
        comparison.leave_open(
            f'It is not clear from {name} that the heading turns the right way, and the wrong way '
            f'would look like an offset. {drive}')
    else:
        judge_offset(comparison, heading, match.offset)


def _find_in_course(
    comparison: Comparison, heading: Heading, match: CourseMatch, period: float,
) -> None:
    """Find `opposite`, `scale` and `drift`, with the caution that a noisy course needs."""
    fit, has_many_chords = match.fit, match.chords >= _MIN_CHORDS
    assert fit, 'the heading follows the course'
    scale_error = math.inf
    if has_many_chords and period <= _MAX_PERIOD:
        scale_error = float(np.ptp(fit.line.size_range)) / 2
    if match.sense is Sense.OPPOSITE:
        findings.find_opposite(comparison, heading)
        if match.offset:
            comparison.mirror_offset_deg = match.offset.degrees
    elif match.sense is Sense.SAME and scale_error < _MAX_SCALE_ERROR:
        findings.find_scale(comparison, heading, fit)
    figures = comparison.figures
    is_rough = scale_error > _MAX_FIGURE_ERROR and not comparison.has(Code.SCALE)
    if is_rough and figures.scale is not None:
        if figures.drift_deg_per_min is not None:  # it must not rest on that scale either
            drift = drift_at_scale(fit.pair, math.copysign(1, figures.scale))
            figures.drift_deg_per_min = heading.sign * drift
        figures.scale = None

    # Wind and current move a course, so only a steady slide counts.
    is_steady = fit.line.is_known and abs(figures.drift_deg_per_min or 0) > DRIFT_DEG
    is_steady = is_steady and has_many_chords and match.sense is not Sense.UNKNOWN
    if fit.slide.is_drift and (is_steady or match.is_sliding):
        findings.find_drift(comparison, heading, fit)


def judge_offset(comparison: Comparison, heading: Heading, offset: Offset) -> None:
    """Judge the offset of a heading that turns as the course does."""
    name, size = comparison.reference.name, abs(offset.degrees)
    found = f'{size:.1f}° ± {offset.uncertainty_deg:.1f}°'
    if offset.uncertainty_deg > MAX_UNCERTAINTY_DEG:
        comparison.leave_open(
            f'The offset from {name} is too uncertain to use. Drive further, and faster if you '
            'can. If that does not help, the heading wanders.')
    elif size > max(OFFSET_DEG, _UNCERTAINTIES * offset.uncertainty_deg):
        value = float(wrapped(heading.offset_deg + heading.sign * offset.degrees))
        side = 'right' if offset.degrees > 0 else 'left'
        comparison.find(
            Code.OFFSET, f'The heading points {found} to the {side} of {name}.',
            heading_offset_deg=round(value, 1) + 0.0)
    elif size > max(OFFSET_DEG, offset.uncertainty_deg):
        comparison.leave_open(
            f'The heading may be off {name} by {found}, which is not certain. Drive further.')

    if comparison.reference.kind is ReferenceKind.GNSS:
        comparison.caveats.append(
            f"The offset from {name} includes the mount's yaw, the magnetic declination and "
            'sideslip together. It assumes that the vehicle mostly moves forwards.')
    else:
        comparison.caveats.append(
            "The offset from its own track includes the mount's yaw and sideslip together. It "
            "assumes that the vehicle mostly moves forwards, and it is measured in the topic's "
            'own frame.')
    if offset.scatter_deg > _LARGE_SCATTER_DEG:
        comparison.caveats.append(
            f'The scatter about {name} is large. The positions may be noisy, or the heading may '
            'have an error that no offset fixes.')


def _match_track(yaw: Series, track: Series, kind: ReferenceKind) -> CourseMatch:
    if kind is ReferenceKind.GNSS:
        return match_course(yaw, cut_into_chords(east_and_north(track), GNSS_CHORD))
    match = match_course(yaw, cut_into_chords(track, ODOMETRY_CHORD))
    if match.fit and match.fit.scatter_deg <= _LARGE_SCATTER_DEG:
        return match
    # Those chords may have been too short, since a pose can come from a receiver too.
    longer = match_course(yaw, cut_into_chords(track, GNSS_CHORD))
    if longer.fit:
        return longer
    return match


def match_course(heading: Series, chords: Chords) -> CourseMatch:
    """Compare an unwrapped heading with the directions of a track's chords."""
    if len(chords.starts):
        chords = chords.select(np.isfinite(chords.headings(heading).values))
    metres = float(np.abs(chords.vectors).sum())
    if len(chords.starts) <= MIN_TURNS:
        return CourseMatch(metres, len(chords.starts))
    along = chords.headings(heading)
    courses = np.angle(chords.vectors, deg=True)
    sense, slide = _sense_and_slide(along, courses)
    sign = -1 if sense is Sense.OPPOSITE else 1

    angles = courses - sign * along.values
    local = _local_axis(angles - slide) + slide
    off_axis = wrapped(2 * (angles - local)) / 2
    is_following = np.abs(off_axis) <= _NEAR_DEG
    match = CourseMatch(metres, len(courses), sense, bool(slide.any()))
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

    match = replace(match, fit=fit_heading(pair_at, is_course=True), forward_share=forward_share)
    if match.fit and not match.is_sliding:
        pair = match.fit.pair.values
        return replace(match, offset=mean_offset(pair[:, 1] - sign * pair[:, 0]))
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


def _sense_and_slide(heading: Series, courses: np.ndarray) -> tuple[Sense, np.ndarray]:
    """Return the sense, and the steady slide of the course against the heading, or zeros."""
    times, headings = heading.times - heading.times[0], heading.values
    angles = np.array([courses - headings, courses + headings])  # for either sense
    rates = np.array([_steady_rate(times, each) for each in angles])
    is_fast = np.abs(rates) * DRIFT_SECONDS > DRIFT_DEG
    slides = np.outer(rates * is_fast, times)
    plain = min(_unsteadiness(times, each, with_front=False) for each in angles)
    left = np.array([
        _unsteadiness(times, each, with_front=False) for each in angles - np.outer(rates, times)])
    # A heading that stands or only swings while the course turns may be a drone's.
    turned = abs(np.polyfit(times, headings, 1)[0]) * times[-1]
    is_better = left.min() < _MAX_SLIDE_REMAINDER * min([plain, *left[~is_fast]])
    if is_better and len(times) >= _MIN_SLIDING_CHORDS and turned >= MIN_TURN_DEG:
        headings = headings - _steady_rate(times, headings) * times  # which shows no sense
    else:
        slides *= 0
    sense = _sense(times, headings, courses, *(angles - slides))
    return sense, slides[int(sense is Sense.OPPOSITE)]


def _sense(
    times: np.ndarray, headings: np.ndarray, courses: np.ndarray, same: np.ndarray,
    opposite: np.ndarray,
) -> Sense:
    """Return with which sign the heading keeps a steadier angle to the course, if it is clear."""
    if not (_has_two_directions(courses) and _has_two_directions(headings)):
        return Sense.UNKNOWN
    lead = _unsteadiness(times, opposite) - _unsteadiness(times, same)
    perfect_lead = _unsteadiness(times, 2 * headings)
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


def _changes(times: np.ndarray, degrees: np.ndarray) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Yield the seconds and the changes between chords within a minute, from near to far."""
    for step in 1, 2, 4, 8, 16, 32:
        seconds = times[step:] - times[:-step]
        is_near = seconds <= DRIFT_SECONDS
        if is_near.any():
            yield seconds[is_near], (degrees[step:] - degrees[:-step])[is_near]


def _unsteadiness(times: np.ndarray, degrees: np.ndarray, with_front: bool = True) -> float:
    """Return how unlike angles are to others within a minute. Only the front shows reversing."""
    total = 0.0
    for _, changes in _changes(times, np.radians(degrees)):
        total += np.sum(1 - np.cos(2 * changes) + with_front * (1 - np.cos(changes)))
    return total


def _steady_rate(times: np.ndarray, degrees: np.ndarray) -> float:
    """Return the usual rate of an axis. Near chords give it roughly, and far ones refine that."""
    rate = 0.0
    for seconds, changes in _changes(times, degrees):
        rate += float(np.median(wrapped(2 * (changes - rate * seconds)) / 2 / seconds))
    return rate


def _local_axis(degrees: np.ndarray) -> np.ndarray:
    """Return the running mean of some axes, unwrapped so that it stays with the same end."""
    doubled = np.exp(2j * np.radians(degrees))
    mean = np.convolve(doubled, np.ones(_LOCAL_CHORDS), mode='same')
    return np.degrees(np.unwrap(np.angle(mean))) / 2
