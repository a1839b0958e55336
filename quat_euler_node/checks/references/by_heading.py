"""The judgement of a heading by that of another topic."""

from quat_euler_node.checks.references.findings import (
    describe_figures,
    find_drift,
    find_scale,
    take_figures,
)
from quat_euler_node.checks.references.fit import MIN_TURN_DEG, SCALE_TOLERANCE
from quat_euler_node.checks.references.headings import JUMP_DEG, match_headings
from quat_euler_node.checks.references.results import Heading, Outcome, Result
from quat_euler_node.checks.series import DRIFT_DEG, Series, compare, wrapped

# A difference that changes by more than this over a run is worth knowing, even if it is no fault.
LARGE_DIFFERENCE_DEG = 30.0

_TURN_IT = 'Turn left and right by 90° or more, for ten seconds or more.'


def judge_by_heading(result: Result, heading: Heading, yaw: Series, other: Series) -> None:
    """Fill in the result for two unwrapped headings on one clock."""
    name = result.reference.name
    match = match_headings(yaw, other)
    if not match:
        result.notes.append(
            f'{heading.topic} and {name} have too little time in common, with a heading in both. '
            f'Let both run at once, at 1 Hz or more. {_TURN_IT}')
        return
    fit = match.fit
    take_figures(result, heading, fit)
    find_scale(result, heading, fit)
    if match.offset_deg is not None and not result.findings:
        result.figures.offset_deg = float(wrapped(heading.sign * match.offset_deg))
    # With a scale that is wrong, and only roughly known, what is left over says nothing.
    if fit.slide.is_drift and (fit.drift_deg_per_min is not None or not result.findings):
        find_drift(result, heading, fit)
    result.evidence.append(describe_figures(result))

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


def _times(count: int) -> str:
    return 'once' if count == 1 else f'{count:,} times'
