"""Comparing all the headings of a robot, although nobody has said that they should agree."""

from collections.abc import Sequence
from itertools import permutations
import math
from typing import NamedTuple

from quat_euler_node.checks.references.combine import compare, weigh
from quat_euler_node.checks.references.fit import MIN_TURN_DEG, SCALE_TOLERANCE
from quat_euler_node.checks.references.timelines import Heading, Reference, ReferenceKind
from quat_euler_node.checks.report import Comparison, Figures, Report
from quat_euler_node.checks.series import DRIFT_DEG
from quat_euler_node.problems import Code, launch_arguments

# Turns that correlate this well are those of one body. Healthy real pairs reach 0.99.
_SURE_CORRELATION = 0.97

# Skidding wheels reach 0.7. That counts if it is this many times what chance gives.
_MIN_CORRELATION, _STANDARD_ERRORS = 0.6, 5.0


class Sensor(NamedTuple):
    """One input: as it is checked, as a reference for the others, and its report by itself."""

    heading: Heading
    reference: Reference
    own: Report


def cross_check(sensors: Sequence[Sensor], courses: Sequence[Reference]) -> list[list[Comparison]]:
    """Return each sensor's comparisons. Only those in which it may be at fault have findings."""
    references = [*(sensor.reference for sensor in sensors), *courses]
    table = {
        sensor.reference: {
            other: compare(sensor.heading, other)
            for other in references if other is not sensor.reference}
        for sensor in sensors}
    for row in table.values():
        for comparison in row.values():
            _set_aside_if_unsure(comparison)
    for sensor in sensors:
        sure = [each for each in table[sensor.reference].values() if not each.aside]
        weigh(sensor.heading, sure, sensor.own, lambda one, other: table[one][other])
    for one, other in permutations(table, 2):
        _share_blame(table[one][other], table[other][one])

    blamed = {each.suspect for row in table.values() for each in row.values() if each.suspect}
    blamed |= {reference.name for reference in references if reference.is_faulty}
    for sensor in sensors:
        _keep_own_faults(sensor, list(table[sensor.reference].values()), blamed)
    return [list(row.values()) for row in table.values()]


def _set_aside_if_unsure(comparison: Comparison) -> None:
    """Let no comparison count that does not decide, or that may be between two bodies."""
    line, outcome = comparison.line, comparison.outcome
    if outcome in ('agrees', 'copies') or comparison.has(Code.OFFSET):
        return
    if comparison.reference.kind is ReferenceKind.GNSS:  # it may fly, float or move sideways
        needed = _MIN_CORRELATION if comparison.has(Code.OPPOSITE) else _SURE_CORRELATION
        if comparison.reasons or _correlation(comparison) < needed:
            comparison.set_aside('undecided')
    elif not line or max(line.turned_deg) < MIN_TURN_DEG:
        comparison.set_aside('undecided')
    elif not _is_one_body(comparison):
        comparison.set_aside('unrelated')
        comparison.figures, comparison.evidence, comparison.caveats = Figures(), [], []
    elif comparison.has(Code.DRIFT) and not _slides_steadily(comparison):
        comparison.caveats.append(comparison.findings.pop().text)  # which is the last
        if not comparison.findings:
            comparison.set_aside('undecided')
    elif comparison.reasons:
        comparison.set_aside('undecided')


def _slides_steadily(comparison: Comparison) -> bool:
    """Return whether it slides for most of the run. One that comes and goes may be a turret."""
    drift = comparison.figures.drift_deg_per_min
    return drift is not None and abs(drift) > DRIFT_DEG / 2


def _correlation(comparison: Comparison) -> float:
    line = comparison.line
    if not line or max(line.turned_deg) < MIN_TURN_DEG:
        return 0.0
    return math.sqrt(math.prod(line.slopes))


def _is_one_body(comparison: Comparison) -> bool:
    correlation = _correlation(comparison)
    if not _MIN_CORRELATION <= correlation < _SURE_CORRELATION:
        return correlation >= _SURE_CORRELATION
    assert comparison.line and comparison.pair, 'they correlate'
    # A turret or a trailer makes the whole of each turn of its base, and adds turns of its own.
    tolerance = SCALE_TOLERANCE + 1 - correlation
    may_ride = any(abs(slope - 1) < tolerance for slope in comparison.line.slopes)
    return not may_ride and correlation * math.sqrt(len(comparison.pair)) >= _STANDARD_ERRORS


def _share_blame(comparison: Comparison, reverse: Comparison) -> None:
    """Give both the same suspect, although a witness may decide for only one of them."""
    if comparison.turns_otherwise and reverse.suspect not in ('', comparison.suspect):
        comparison.suspect, comparison.advice[0] = reverse.suspect, reverse.advice[0]


def _keep_own_faults(sensor: Sensor, comparisons: list[Comparison], blamed: set[str]) -> None:
    """Take out what is another's fault, what is said twice, and the offsets from north."""
    name, found = sensor.reference.name, {finding.code for finding in sensor.own.findings}
    for each in sorted(comparisons, key=lambda each: not each.settings):
        codes = {finding.code for finding in each.findings}
        is_open = not (each.suspect or blamed & {name, each.reference.name})
        if each.reasons:
            each.set_aside('undecided')
        elif Code.OFFSET in codes:
            offset = each.findings.pop()
            each.set_aside('')
            if offset.fix:
                each.hints.append(
                    f'{offset.text} If it should count from north, add '
                    f'{launch_arguments(offset.fix)}.')
        elif codes and (codes <= found or not (is_open or each.suspect == name)):
            each.set_aside('disagrees')
        else:
            each.findings = [finding for finding in each.findings if finding.code not in found]
            found |= codes
