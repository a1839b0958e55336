"""The judgement of a heading by the course over the ground."""

import math

import numpy as np

from quat_euler_node.checks.references.chords import (
    GNSS_CHORD,
    ODOMETRY_CHORD,
    cut_into_chords,
    east_and_north,
)
from quat_euler_node.checks.references.course import (
    MIN_FORWARD_SHARE,
    CourseMatch,
    Offset,
    Sense,
    match_course,
)
from quat_euler_node.checks.references.findings import (
    describe_figures,
    find_drift,
    find_opposite,
    find_scale,
    take_figures,
)
from quat_euler_node.checks.references.fit import drift_at_scale
from quat_euler_node.checks.references.results import Heading, Kind, Outcome, Result
from quat_euler_node.checks.series import DRIFT_DEG, Series, wrapped
from quat_euler_node.problems import Code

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


def judge_by_course(result: Result, heading: Heading, yaw: Series, track: Series) -> None:
    """Fill in the result for an unwrapped heading and a track on one clock."""
    match = _match_track(yaw, track, result.reference.kind)
    name, fit = result.reference.name, match.fit
    distance = '100 m' if result.reference.kind is Kind.GNSS else '10 m'
    drive = f'Drive forwards for {distance} or more, with straight parts in two directions.'
    if not match.has_enough_chords:
        result.notes.append(
            f'The comparison with {name} needs more travel: {match.metres:.0f} m could be used. '
            f'{drive}')
        return
    if not fit:
        result.notes.append(
            f'The heading does not follow {name}. The vehicle may move sideways, or the positions '
            f'or the heading may be poor. {drive}')
        return
    if match.forward_share < MIN_FORWARD_SHARE:
        result.notes.append(
            f'By {name}, the vehicle moved backwards about as far as forwards, so its front is '
            f'not known. {drive}')
        return

    take_figures(result, heading, fit)
    _find_in_course(result, heading, match, max(yaw.period, track.period))
    if match.offset and not result.findings:
        result.figures.offset_deg = float(wrapped(heading.sign * match.offset.degrees))
        result.figures.offset_uncertainty_deg = match.offset.uncertainty_deg
        result.figures.scatter_deg = match.offset.scatter_deg
    result.evidence.append(describe_figures(result, f', over {match.metres:,.0f} m'))

    if result.findings:
        result.notes.append(
            f'The comparison with {name} assumes that the vehicle mostly moves forwards.')
    elif not match.offset:
        result.notes.append(
            f'The angle between the heading and {name} keeps changing, so no offset fits. The '
            'heading may drift, or the vehicle may move sideways.')
    elif match.sense is Sense.UNKNOWN:
        result.notes.append(
            f'It is not clear from {name} that the heading turns the right way, and the wrong way '
            f'would look like an offset. {drive}')
    else:
        judge_offset(result, heading, match.offset)


def _find_in_course(result: Result, heading: Heading, match: CourseMatch, period: float) -> None:
    """Find `opposite`, `scale` and `drift`, with the caution that a noisy course needs."""
    fit, has_many_chords = match.fit, match.chords >= _MIN_CHORDS
    assert fit, 'the heading follows the course'
    scale_error = math.inf
    if has_many_chords and period <= _MAX_PERIOD:
        scale_error = float(np.ptp(fit.line.size_range)) / 2
    if match.sense is Sense.OPPOSITE:
        find_opposite(result, heading)
    elif match.sense is Sense.SAME and scale_error < _MAX_SCALE_ERROR:
        find_scale(result, heading, fit)
    figures = result.figures
    is_rough = scale_error > _MAX_FIGURE_ERROR and not result.has(Code.SCALE)
    if is_rough and figures.scale is not None:
        if figures.drift_deg_per_min is not None:  # it must not rest on that scale either
            drift = drift_at_scale(fit.pair, math.copysign(1, figures.scale))
            figures.drift_deg_per_min = heading.sign * drift
        figures.scale = None

    # Wind and current move a course, so only a steady slide counts.
    is_steady = fit.line.is_known and abs(figures.drift_deg_per_min or 0) > DRIFT_DEG
    if fit.slide.is_drift and is_steady and has_many_chords and match.sense is not Sense.UNKNOWN:
        find_drift(result, heading, fit)


def judge_offset(result: Result, heading: Heading, offset: Offset) -> None:
    """Judge the offset of a heading that turns as the course does."""
    name, size = result.reference.name, abs(offset.degrees)
    found = f'{size:.1f}° ± {offset.uncertainty_deg:.1f}°'
    if offset.uncertainty_deg > MAX_UNCERTAINTY_DEG:
        result.notes.append(
            f'The offset from {name} is too uncertain to use. Drive further, and faster if you '
            'can. If that does not help, the heading wanders.')
    elif size > max(OFFSET_DEG, _UNCERTAINTIES * offset.uncertainty_deg):
        value = float(wrapped(heading.offset_deg + heading.sign * offset.degrees))
        side = 'right' if offset.degrees > 0 else 'left'
        result.find(
            Code.OFFSET, f'The heading points {found} to the {side} of {name}.',
            heading_offset_deg=round(value, 1) + 0.0)
    elif size > max(OFFSET_DEG, offset.uncertainty_deg):
        result.notes.append(
            f'The heading may be off {name} by {found}, which is not certain. Drive further.')
    else:
        result.outcome = Outcome.AGREES

    if result.reference.kind is Kind.GNSS:
        result.notes.append(
            f"The offset from {name} includes the mount's yaw, the magnetic declination and "
            'sideslip together. It assumes that the vehicle mostly moves forwards.')
    else:
        result.notes.append(
            "The offset from its own track includes the mount's yaw and sideslip together. It "
            "assumes that the vehicle mostly moves forwards, and it is measured in the topic's "
            'own frame.')
    if offset.scatter_deg > _LARGE_SCATTER_DEG:
        result.notes.append(
            f'The scatter about {name} is large. The positions may be noisy, or the heading may '
            'have an error that no offset fixes.')


def _match_track(yaw: Series, track: Series, kind: Kind) -> CourseMatch:
    if kind is Kind.GNSS:
        return match_course(yaw, cut_into_chords(east_and_north(track), GNSS_CHORD))
    match = match_course(yaw, cut_into_chords(track, ODOMETRY_CHORD))
    if match.fit and match.fit.scatter_deg <= _LARGE_SCATTER_DEG:
        return match
    # Those chords may have been too short, since a pose can come from a receiver too.
    longer = match_course(yaw, cut_into_chords(track, GNSS_CHORD))
    if longer.fit:
        return longer
    return match
