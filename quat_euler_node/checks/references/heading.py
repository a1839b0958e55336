"""The comparison of a heading with that of another topic."""

from dataclasses import replace
import math

import numpy as np

from quat_euler_node.checks.references import findings
from quat_euler_node.checks.references.fit import (
    MIN_TURN_DEG,
    SCALE_TOLERANCE,
    Pairing,
    fit_heading,
    mean_direction,
    running_median,
)
from quat_euler_node.checks.references.timelines import Heading
from quat_euler_node.checks.report import Comparison
from quat_euler_node.checks.series import DRIFT_DEG, Series, deviation, wrapped

# Turns are taken over this many seconds, which is long against noise and short against drift.
TURN_SECONDS = 1.0

# And over this many periods of the faster source, whose turns are flattened by interpolation.
_MIN_PERIODS = 5

# A step that is this much larger than its neighbours is a jump, unless the other source turns by
# this share of it meanwhile.
JUMP_DEG = 20.0
_MIN_FOLLOWED_SHARE = 0.25

# In a noisy heading, a jump must also stand out this many times as much as a usual step does.
_NOISE_FACTOR = 8.0

# Two headings that differ by less than this, but for a constant, come from one sensor. Real
# copies scatter by up to 0.07 degrees, since they are sampled at different moments.
COPY_DEG = 0.1

# A difference that scatters by more than this is no offset.
_MAX_OFFSET_SCATTER_DEG = 30.0

# A difference that changes by more than this over a run is worth knowing, even if it is no fault.
LARGE_DIFFERENCE_DEG = 30.0

_TURN_IT = 'Turn left and right by 90° or more, for ten seconds or more.'


def compare_with_heading(
    comparison: Comparison, heading: Heading, yaw: Series, other: Series,
) -> None:
    """Fill in the comparison for two unwrapped headings on one clock."""
    reference, name = comparison.reference, comparison.reference.name
    cut_yaw, jumps = cut_at_jumps(yaw, other)
    cut_other, other_jumps = cut_at_jumps(other, yaw)
    fit = fit_heading(pairing(cut_yaw, cut_other))
    if not fit:
        comparison.leave_open(
            f'{heading.topic} and {name} have too little time in common, with a heading in both. '
            f'Let both run at once, at 1 Hz or more. {_TURN_IT}')
        return
    differences = fit.pair.values[:, 1] - fit.pair.values[:, 0]
    offset = mean_direction(differences)
    scatter = math.sqrt(np.mean(wrapped(differences - offset) ** 2))
    findings.take_figures(comparison, heading, fit)
    findings.find_scale(comparison, heading, fit)
    if scatter <= _MAX_OFFSET_SCATTER_DEG and not comparison.findings:
        comparison.figures.offset_deg = float(wrapped(heading.sign * offset))
    # With a scale that is wrong, and only roughly known, what is left over says nothing.
    if fit.slide.is_drift and (fit.drift_deg_per_min is not None or not comparison.findings):
        findings.find_drift(comparison, heading, fit)
    comparison.evidence.append(findings.describe_figures(comparison))

    comparison.has_jumps = jumps > 0
    for topic, count in (heading.topic, jumps), (name, other_jumps):
        if count:
            comparison.caveats.append(
                f'{topic} jumped by over {JUMP_DEG:.0f}° while the other topic did not '
                f'({_times(count)}). The comparison leaves the jumps out.')
    if comparison.findings:
        return
    is_alike = scatter < COPY_DEG and np.ptp(fit.pair.values[:, 0]) >= MIN_TURN_DEG
    if is_alike or heading.timeline.fingerprints.are_shared(reference.timeline.fingerprints):
        comparison.is_copy = True
        comparison.advice.append(
            f'One of {heading.topic} and {name} copies the other, or both copy one source, so '
            'their agreement proves nothing. Compare with an independent sensor.')
    elif max(fit.line.turned_deg) < MIN_TURN_DEG:
        comparison.leave_open(
            f'The comparison with {name} needs more turning, at changing rates. {_TURN_IT}')
    elif not fit.line.is_known or abs(fit.line.scale - 1) > SCALE_TOLERANCE:
        comparison.leave_open(
            f'The comparison with {name} is too uncertain to say whether both turn equally far. '
            'Record more turns, to the left and to the right.')
    elif abs(fit.drift_deg_per_min or 0) > DRIFT_DEG:
        comparison.leave_open(
            f'The comparison with {name} is too short to say whether the heading keeps sliding '
            'away at this rate. Let it run for a minute or more.')
    else:
        apart = deviation(fit.pair.column(0), fit.pair.column(1)).range_deg
        if apart > LARGE_DIFFERENCE_DEG:
            comparison.caveats.append(
                f'Over the whole run, the difference between {heading.topic} and {name} changes '
                f'by {apart:,.0f}°. That is too gradual to be a finding; --plot shows it.')


def _times(count: int) -> str:
    return 'once' if count == 1 else f'{count:,} times'


def cut_at_jumps(series: Series, other: Series) -> tuple[Series, int]:
    """Start a new segment where a heading steps and the other does not, and count those steps."""
    if len(series) < 3:
        return series, 0
    steps = np.diff(series.values) * series.is_joined
    excess = np.abs(steps - running_median(steps))
    stands_out = excess > max(JUMP_DEG, _NOISE_FACTOR * float(np.median(excess)))
    followed = np.abs(np.diff(other.at(series.times).values))
    is_jump = stands_out & (np.abs(steps) > JUMP_DEG)
    is_jump &= followed < _MIN_FOLLOWED_SHARE * np.abs(steps)
    cuts = np.append(0, np.cumsum(is_jump))
    return replace(series, segments=series.segments + cuts), int(is_jump.sum())


def pairing(heading: Series, reference: Series) -> Pairing:
    """Pair two headings about once a second, at the times of the slower one."""
    is_heading_slower = len(heading) * reference.seconds < len(reference) * heading.seconds
    slower, faster = reference, heading
    if is_heading_slower:
        slower, faster = heading, reference
    seconds = max(TURN_SECONDS, _MIN_PERIODS * faster.period)
    slower = slower.select(np.diff(slower.times // seconds, prepend=-math.inf) > 0)

    def pair_at(lag: float) -> Series:
        if is_heading_slower:
            first, second = slower, reference.at(slower.times - lag)
        else:
            first, second = heading.at(slower.times + lag), slower
        values = np.column_stack([first.values, second.values])
        return Series(slower.times, values, first.segments + second.segments)

    return pair_at
