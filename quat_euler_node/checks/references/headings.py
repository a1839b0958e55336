"""The comparison of a heading with that of another topic."""

from dataclasses import dataclass, replace
import math

import numpy as np

from quat_euler_node.checks.references.fit import (
    MIN_TURN_DEG,
    Fit,
    Pairing,
    fit,
    mean_direction,
    running_median,
)
from quat_euler_node.checks.series import Series, wrapped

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


@dataclass(frozen=True)
class HeadingMatch:
    """How a heading matches that of another topic."""

    fit: Fit
    offset_deg: float | None  # what must be added to the heading, anticlockwise
    is_copy: bool
    jumps: int  # of the heading alone
    reference_jumps: int


def match_headings(heading: Series, reference: Series) -> HeadingMatch | None:
    """Compare two unwrapped headings, or return None if they have too little time in common."""
    cut_heading, jumps = cut_at_jumps(heading, reference)
    cut_reference, reference_jumps = cut_at_jumps(reference, heading)
    found = fit(pairing(cut_heading, cut_reference))
    if not found:
        return None
    differences = found.pair.values[:, 1] - found.pair.values[:, 0]
    offset = mean_direction(differences)
    scatter = math.sqrt(np.mean(wrapped(differences - offset) ** 2))
    is_copy = scatter < COPY_DEG and np.ptp(found.pair.values[:, 0]) >= MIN_TURN_DEG
    is_constant = scatter <= _MAX_OFFSET_SCATTER_DEG
    return HeadingMatch(
        found, offset if is_constant else None, bool(is_copy), jumps, reference_jumps)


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
