"""The judgement of a heading by one reference, and the sentences for it."""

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
from quat_euler_node.checks.references.fit import (
    MIN_TURN_DEG,
    SCALE_TOLERANCE,
    Fit,
    drift_at_scale,
)
from quat_euler_node.checks.references.headings import JUMP_DEG, match_headings
from quat_euler_node.checks.references.results import (
    Figures,
    Heading,
    Kind,
    Outcome,
    Reference,
    Result,
)
from quat_euler_node.checks.references.timelines import Clock, ClockChoice, choose_clock
from quat_euler_node.checks.series import DRIFT_DEG, Series, compare, wrapped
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

# A difference that changes by more than this over a run is worth knowing, even if it is no fault.
LARGE_DIFFERENCE_DEG = 30.0

# A scale beyond this, or below its inverse, is said as "hardly turns".
HUGE_SCALE = 20.0

_TURN_IT = 'Turn left and right by 90° or more, for ten seconds or more.'


def judge(heading: Heading, reference: Reference) -> Result:
    """Compare a heading with a reference."""
    choice = choose_clock(heading.timeline, reference.timeline)
    result = Result(reference, choice.clock)
    yaw = heading.timeline.series(choice.clock).column(0)
    other = reference.timeline.series(choice.clock)
    if reference.kind is Kind.ORIENTATION:
        _judge_headings(result, heading, yaw, other.column(0))
    else:
        match = _match_track(yaw, other, reference.kind)
        _judge_course(result, heading, match, max(yaw.period, other.period))
    if choice.clock is Clock.ARRIVALS and reference.kind is not Kind.OWN_TRACK:
        result.notes.append(_describe_clocks(heading, reference, choice))
    return result


def _judge_headings(result: Result, heading: Heading, yaw: Series, other: Series) -> None:
    name = result.reference.name
    match = match_headings(yaw, other)
    if not match:
        result.notes.append(
            f'{heading.topic} and {name} have too little time in common, with a heading in both. '
            f'Let both run at once, at 1 Hz or more. {_TURN_IT}')
        return
    fit = match.fit
    _take_figures(result, heading, fit)
    _find_scale(result, heading, fit)
    if match.offset_deg is not None and not result.findings:
        result.figures.offset_deg = float(wrapped(heading.sign * match.offset_deg))
    # With a scale that is wrong, and only roughly known, what is left over says nothing.
    if fit.slide.is_drift and (fit.drift_deg_per_min is not None or not result.findings):
        _find_drift(result, heading, fit)
    result.evidence.append(_describe_figures(result))

    result.has_jumps = match.jumps > 0
    for topic, count in (heading.topic, match.jumps), (name, match.reference_jumps):
        if count:
            result.notes.append(
                f'{topic} jumped by over {JUMP_DEG:.0f}° while the other topic did not '
                f'({_times(count)}). The comparison leaves the jumps out.')
    if result.findings:
        return
    if match.is_copy:
        result.outcome = Outcome.COPIES
        result.notes.append(
            f'One of {heading.topic} and {name} copies the other, or both copy one source, so '
            'their agreement proves nothing. Compare with an independent sensor.')
    elif max(fit.line.turned_deg) < MIN_TURN_DEG:
        result.notes.append(
            f'The comparison with {name} needs more turning, at changing rates. {_TURN_IT}')
    elif not fit.line.is_known or abs(fit.line.scale - 1) > SCALE_TOLERANCE:
        result.notes.append(
            f'The comparison with {name} is too uncertain to say whether both turn equally far. '
            'Record more turns, to the left and to the right.')
    elif abs(fit.drift_deg_per_min or 0) > DRIFT_DEG:
        result.notes.append(
            f'The comparison with {name} is too short to say whether the heading keeps sliding '
            'away at this rate. Let it run for a minute or more.')
    else:
        result.outcome = Outcome.AGREES
        apart = compare(fit.pair.column(0), fit.pair.column(1)).range_deg
        if apart > LARGE_DIFFERENCE_DEG:
            result.notes.append(
                f'Over the whole run, the difference between {heading.topic} and {name} changes '
                f'by {apart:,.0f}°. That is too gradual to be a finding; --plot shows it.')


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


def _judge_course(result: Result, heading: Heading, match: CourseMatch, period: float) -> None:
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

    _take_figures(result, heading, fit)
    _find_in_course(result, heading, match, period)
    if match.offset and not result.findings:
        result.figures.offset_deg = float(wrapped(heading.sign * match.offset.degrees))
        result.figures.offset_uncertainty_deg = match.offset.uncertainty_deg
        result.figures.scatter_deg = match.offset.scatter_deg
    result.evidence.append(_describe_figures(result, f', over {match.metres:,.0f} m'))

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
        _find_opposite(result, heading)
    elif match.sense is Sense.SAME and scale_error < _MAX_SCALE_ERROR:
        _find_scale(result, heading, fit)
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
        _find_drift(result, heading, fit)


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
            f"The offset from {name} holds the mount's yaw, the magnetic declination and sideslip "
            'together. It assumes that the vehicle mostly moves forwards.')
    else:
        result.notes.append(
            "The offset from its own track holds the mount's yaw and sideslip together. It "
            "assumes that the vehicle mostly moves forwards, and it is measured in the topic's "
            'own frame.')
    if offset.scatter_deg > _LARGE_SCATTER_DEG:
        result.notes.append(
            f'The scatter about {name} is large. The positions may be noisy, or the heading may '
            'have an error that no offset fixes.')


def _take_figures(result: Result, heading: Heading, fit: Fit) -> None:
    result.pair = fit.pair
    result.figures = Figures(lag_s=fit.lag_s, scatter_deg=fit.scatter_deg)
    if fit.line.is_known and abs(fit.line.scale) <= HUGE_SCALE:
        result.figures.scale = fit.line.scale
    if fit.drift_deg_per_min is not None:
        result.figures.drift_deg_per_min = heading.sign * fit.drift_deg_per_min


def _find_opposite(result: Result, heading: Heading, *more: str) -> None:
    text = (
        f'{heading.topic} turns left when {result.reference.name} turns right, and right when it '
        'turns left.')
    result.find(Code.OPPOSITE, ' '.join([text, *more]))


def _find_scale(result: Result, heading: Heading, fit: Fit) -> None:
    """Find `opposite` or `scale`."""
    topic, name, line = heading.topic, result.reference.name, fit.line
    if not line.is_known:
        return
    size, has_wrong_size = abs(line.scale), line.has_wrong_size
    amount = f'{topic} turns {size:.2f}° for each degree that {name} turns.'
    if line.is_opposite and has_wrong_size:
        _find_opposite(result, heading, amount)
    elif line.is_opposite:
        _find_opposite(result, heading)
    elif has_wrong_size and size > HUGE_SCALE:
        result.find(Code.SCALE, f'{topic} turns, and {name} hardly turns at all.')
    elif has_wrong_size and size < 1 / HUGE_SCALE:
        result.find(Code.SCALE, f'{topic} hardly turns at all when {name} turns.')
    elif has_wrong_size:
        result.find(Code.SCALE, amount)


def _find_drift(result: Result, heading: Heading, fit: Fit) -> None:
    slide = result.slide = fit.slide
    text = (
        f'{heading.topic} slides away from {result.reference.name} by {abs(slide.degrees):.0f}° '
        f'within {slide.end - slide.start:.0f} s.')
    if result.findings:
        text = f'Apart from that, {text}'
    if not fit.line.is_known and np.ptp(fit.pair.values[:, 1]) >= MIN_TURN_DEG:
        result.figures.drift_deg_per_min = None
        text += (
            ' In a steady turn, a wrong scale or the opposite direction looks the same. Turning '
            'both ways tells them apart.')
    result.find(Code.DRIFT, text)


def _describe_figures(result: Result, extent: str = '') -> str:
    figures, parts = result.figures, []
    if figures.scale is not None:
        parts.append(f'scale {_fixed(figures.scale, 2)}')
    if figures.offset_deg is not None:
        parts.append(f'offset {_fixed(figures.offset_deg, 1)}°')
    if figures.offset_uncertainty_deg is not None:
        parts[-1] += f' ± {figures.offset_uncertainty_deg:.1f}°'
    if figures.drift_deg_per_min is not None:
        parts.append(f'drift {_fixed(figures.drift_deg_per_min, 1)}°/min')
    if figures.lag_s is not None:
        parts.append(f'lag {_fixed(figures.lag_s, 2)} s')
    parts.append(f'scatter {figures.scatter_deg:.1f}°')
    return f'Against {result.reference.name}{extent}: {", ".join(parts)}.'


def _describe_clocks(heading: Heading, reference: Reference, choice: ClockChoice) -> str:
    both = f'{heading.topic} and {reference.topic}'
    if math.isnan(choice.apart):
        cause = f'The stamps of {both} cannot be compared: some are zero, stand still or go back.'
    else:
        cause = f'{both} are stamped by different clocks, {choice.apart:,.1f} s apart.'
    return f'{cause} The times of arrival are used, so the lag includes the transport.'


def _fixed(value: float, digits: int) -> str:
    """Write a number, with no sign if it rounds to zero."""
    return f'{round(value, digits) + 0.0:.{digits}f}'


def _times(count: int) -> str:
    return 'once' if count == 1 else f'{count:,} times'
