"""What several references, and the sensor's own findings, say together."""

from collections.abc import Sequence
from dataclasses import replace

from quat_euler_node.checks.references.by_course import OFFSET_DEG
from quat_euler_node.checks.references.judging import judge
from quat_euler_node.checks.references.results import Heading, Kind, Outcome, Reference, Result
from quat_euler_node.checks.series import wrapped
from quat_euler_node.problems import Code

# Findings of the sensor's own that say that its heading does not turn as the sensor does.
_HEADING_FAULTS = {
    Code.MISPLACED, Code.INVERSE, Code.Z_DOWN, Code.WRONG_UP, Code.FROZEN, Code.DRIFT, Code.JUMP,
    Code.UNEXPLAINED}

# And those whose setting changes the heading, and with it any offset.
_CHANGES_HEADING = {Code.MISPLACED, Code.INVERSE, Code.Z_DOWN, Code.WRONG_UP}


def judge_all(
    heading: Heading, references: Sequence[Reference], own_findings: set[Code],
) -> list[Result]:
    """Compare a heading with each reference. At most one result advises an offset."""
    results = [judge(heading, reference) for reference in references]
    for result in results:
        if _turns_otherwise(result):
            result.notes.insert(0, _which_is_right(heading, result, results, own_findings))
    _keep_one_offset(results)
    for result in filter(_has_offset, results):
        if own_findings & _CHANGES_HEADING:
            _withhold_offset(
                result, 'It gets no heading_offset_deg yet, since the other settings change the '
                'heading. Check again with them.')
        elif heading.is_tared:
            result.notes.append(
                'With tare, that heading_offset_deg holds only if the vehicle starts in the same '
                'direction as in this run.')
        elif result.reference.kind is Kind.GNSS:
            result.notes.append(
                'That heading_offset_deg is valid later only if the heading always has the '
                'same zero. A compass does, and wheel odometry does not.')
    return results


def _turns_otherwise(result: Result) -> bool:
    return bool(result.findings) and not _has_offset(result)


def _has_offset(result: Result) -> bool:
    return result.has(Code.OFFSET)


def turns_alike(result: Result) -> bool:
    """Return whether an independent reference turns as the heading does, whatever its offset."""
    return result.outcome is Outcome.AGREES or _has_offset(result)


def _which_is_right(
    heading: Heading, result: Result, results: list[Result], own_findings: set[Code],
) -> str:
    """Say which of two that disagree is at fault, as far as something else tells."""
    topic, reference = heading.topic, result.reference
    # A topic's own track is mostly computed from its heading, so it is no witness.
    others = [
        other for other in results
        if other is not result and other.reference.kind is not Kind.OWN_TRACK]
    for_input = [other.reference.name for other in others if turns_alike(other)]
    against_input = [
        other.reference.name for other in others
        if _turns_otherwise(other) and _support_each_other(heading, result, other)]
    is_faulty = bool(own_findings & _HEADING_FAULTS)

    if for_input and not (against_input or is_faulty):
        return (
            f'{topic} turns as {for_input[0]} does, so the fault is probably in {reference.name}.')
    if against_input and not for_input:
        names = ' and '.join(sorted([reference.name, *against_input]))
        return f'On this, {names} agree with each other, so the fault is probably in {topic}.'
    if is_faulty and not for_input:
        return (
            f'{topic} also disagrees with its own gyro or gravity, so look at it before '
            f'{reference.name}.')
    return (
        f'This does not show which of {topic} and {reference.name} is right. Turn the robot left '
        'by a right angle, and see which of them follows.')


def _support_each_other(heading: Heading, first: Result, second: Result) -> bool:
    """Return whether two references agree on the point on which they differ from the heading."""
    one, other = first.reference, second.reference
    if one.kind is not Kind.ORIENTATION:
        one, other = other, one
    if one.kind is not Kind.ORIENTATION or other.kind is Kind.OWN_TRACK:
        return False
    between = judge(Heading(one.topic, one.timeline, heading.convention), other)
    if first.has(Code.OPPOSITE) and second.has(Code.OPPOSITE):
        return between.outcome is not Outcome.COPIES
    return turns_alike(between)


def _keep_one_offset(results: list[Result]) -> None:
    """Let the surest course set the heading, since no setting can satisfy two that differ."""
    receivers = [
        result for result in filter(turns_alike, results) if result.reference.kind is Kind.GNSS]
    if not receivers:
        return
    best = min(receivers, key=lambda result: _offset_of(result)[1])
    for result in filter(_has_offset, results):
        if result.reference.kind is Kind.OWN_TRACK:
            result.outcome, result.findings = Outcome.AGREES, []
            result.notes.append(
                'The offset from its own track is no finding here, since only '
                f'{best.reference.name} shows north.')
        elif result is not best:
            result.findings = []

    best_offset, best_uncertainty = _offset_of(best)
    for result in receivers:
        offset, uncertainty = _offset_of(result)
        if abs(wrapped(offset - best_offset)) > max(OFFSET_DEG, uncertainty + best_uncertainty):
            result.outcome = best.outcome = Outcome.UNDECIDED
            best.findings = []
            result.notes.append(
                f'{best.reference.topic} and {result.reference.topic} give different offsets, so '
                'none is advised. Check both receivers.')


def _offset_of(result: Result) -> tuple[float, float]:
    """Return the offset from a course that the heading follows, and its uncertainty."""
    offset, uncertainty = result.figures.offset_deg, result.figures.offset_uncertainty_deg
    assert offset is not None and uncertainty is not None, 'the heading follows the course'
    return offset, uncertainty


def _withhold_offset(result: Result, reason: str) -> None:
    (finding,) = result.findings
    result.findings = [replace(finding, text=f'{finding.text} {reason}', fix={})]
