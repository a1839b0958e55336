"""One report from a sensor's own, from its references, and from the other monitors' doubts."""

from collections.abc import Callable, Sequence
from dataclasses import replace
import math

from quat_euler_node.checks.references.course import OFFSET_DEG, compare_with_course
from quat_euler_node.checks.references.fit import MIN_TURN_DEG
from quat_euler_node.checks.references.heading import compare_with_heading
from quat_euler_node.checks.references.timelines import (
    Heading,
    Reference,
    ReferenceKind,
    Timeline,
    choose_clock,
)
from quat_euler_node.checks.report import Comparison, Reason, Report, Verdict
from quat_euler_node.checks.series import TimeBase, wrapped
from quat_euler_node.problems import MOTION_FINDINGS, Code, Problem, State

# Findings of the sensor's own that say that its heading does not turn as the sensor does.
_HEADING_FAULTS = {
    Code.MISPLACED, Code.INVERSE, Code.Z_DOWN, Code.WRONG_UP, Code.FROZEN, Code.DRIFT, Code.JUMP,
    Code.SCALE, Code.UNEXPLAINED, Code.NOT_UNIT}

# And those with which it may be misread, so that it may turn the wrong way or have another zero.
_MISREADINGS = _HEADING_FAULTS - {Code.DRIFT, Code.JUMP, Code.SCALE} | {Code.TILT}

# A compass is within this of true north nearly everywhere.
_MAX_DECLINATION_DEG = 30.0

# Each gives the other's heading mirrored: 90 degrees less the yaw.
_MIRRORED_AXES = {'enu': 'ned', 'ned': 'enu'}

# With a higher misfit than this, the turns of two topics have little to do with each other.
_MAX_MISFIT = 0.2

# A heading with a scale of 1.3 can pass against a course, but it then scatters by more than this.
_MAX_WITNESS_SCATTER_DEG = 10.0

# The states of the problems that are shown beside any verdict.
_DOUBTS = State.DOUBTFUL, State.LATE

# Doubts that mean that the samples are not one sensor's fresh estimates. Their agreement with a
# gyro then proves nothing. The other doubts are about what the angles mean, which is not judged.
UNDERMINING = {
    Code.ALTERNATING, Code.FRAME_CHANGED, Code.STAMP_STUCK, Code.VALUES_STUCK, Code.NO_HEADING,
    Code.TF_CONFLICTING_PUBLISHERS, Code.TF_CONFLICTING_PARENTS}

# Degrees a minute. A heading that keeps this close to a reference has a third of a fault's drift.
_MAX_STEADY_DRIFT = 15.0

_UNDERMINED = 'The tests found no fault, but they mean little while the problem below lasts.'
_FIND_NORTH = (
    'To find north, drive with a GNSS receiver, and give its NavSatFix topic to --against.')

# Gives the comparison of one reference, which is an orientation, with another.
Between = Callable[[Reference, Reference], Comparison]


def combine(own: Report, against: Sequence[Comparison], problems: Sequence[Problem]) -> Report:
    """Return all that `check` says about one topic. `problems` are all that held at some time."""
    warnings = [p for p in problems if p.state is not State.OK and p.code not in MOTION_FINDINGS]
    findings = [warning for warning in warnings if warning.code.is_finding]
    report = replace(
        own, against=against, reasons=dict(own.reasons),
        findings=[*findings, *(finding for each in (own, *against) for finding in each.findings)],
        evidence=[line for each in (own, *against) for line in each.evidence],
        doubts=[p for p in warnings if p.state in _DOUBTS and not p.code.is_finding],
        hints=[hint for each in against for hint in each.hints],
        is_final=own.is_final and not any(each.needs_more for each in against),
        north=_about_north(against))
    report.caveats = [*own.caveats, *(p.describe() for p in warnings if _is_note(p))]
    report.advice = [text for each in against for text in each.advice]
    if own.findings:  # those of a sensor that passes say only what was not seen
        report.advice += own.caveats
    _settle_the_gyro(report, own)
    is_undermined = any(doubt.code in UNDERMINING for doubt in report.doubts)
    if is_undermined and report.verdict is Verdict.CONSISTENT:
        report.reasons[Reason.UNDERMINED] = _UNDERMINED
    return report


def as_reference(topic: str, name: str, timeline: Timeline, own: Report) -> Reference:
    """Return a heading for others to compare with, and what its own report says of it."""
    label = name if name != topic else ''
    return Reference(
        topic, ReferenceKind.ORIENTATION, timeline, label, _is_faulty(own), _has_true_gyro(own))


def compare_all(
    heading: Heading, references: Sequence[Reference], own: Report,
) -> list[Comparison]:
    """Compare a heading with each reference. `own` is the sensor's report by itself."""
    def between(one: Reference, other: Reference) -> Comparison:
        return compare(Heading(one.name, one.timeline, heading.convention), other)

    comparisons = [compare(heading, reference) for reference in references]
    weigh(heading, comparisons, own, between)
    return comparisons


def weigh(heading: Heading, comparisons: list[Comparison], own: Report, between: Between) -> None:
    """Say who is at fault in each of a heading's comparisons, and which settings would help."""
    may_be_misread = any(map(own.has, _MISREADINGS)) or Reason.CONTRADICTS_GRAVITY in own.reasons
    opposite = [each for each in comparisons if each.has(Code.OPPOSITE)]
    for comparison in comparisons:
        if comparison.turns_otherwise:
            comparison.suspect, text = _blame(heading.topic, own, comparison, comparisons, between)
            comparison.advice.insert(0, text)
    # Other axes would contradict gravity, or a reference that turns alike.
    if not (may_be_misread or own.has_gravity or any(map(_is_witness, comparisons))):
        for comparison in opposite:
            _name_mirrored_axes(heading, comparison)
    _keep_one_offset(comparisons)
    for comparison in filter(_has_offset, comparisons):
        if may_be_misread or opposite:
            _extend_finding(comparison, (
                'It gets no heading_offset_deg yet, since the heading may be misread or turn the '
                'wrong way. Settle that first, and check again.'))
        elif heading.is_tared:
            comparison.advice.append(
                'With tare, that heading_offset_deg holds only if the vehicle starts in the same '
                'direction as in this run.')
        elif comparison.reference.kind is ReferenceKind.GNSS:
            comparison.advice.append(
                'That heading_offset_deg is valid later only if the heading always has the '
                'same zero. A compass does, and wheel odometry does not.')


def compare(heading: Heading, reference: Reference) -> Comparison:
    """Compare a heading with one reference, on the clock that suits both."""
    time_base, apart = choose_clock(heading.timeline, reference.timeline)
    comparison = _compare_on(time_base, heading, reference)
    if time_base is TimeBase.STAMPS or reference.kind is ReferenceKind.OWN_TRACK:
        return comparison
    both = f'{heading.topic} and {reference.topic}'
    cause = f'The stamps of {both} cannot be compared: some are zero, stand still or go back.'
    if not math.isnan(apart):
        # One topic may instead arrive that much later. Only the motion tells which it is.
        cause = f'{both} are stamped by different clocks, {apart:,.1f} s apart.'
        comparison = min(comparison, _compare_on(TimeBase.STAMPS, heading, reference), key=_misfit)
        line = comparison.line
        both_turn = line and min(line.turned_deg) >= MIN_TURN_DEG
        if both_turn and comparison.turns_otherwise and _misfit(comparison) > _MAX_MISFIT:
            comparison = Comparison(reference=reference, time_base=time_base)
            comparison.leave_open(
                f'The stamps of {both} are {apart:,.1f} s apart as they arrive, and their turns '
                'match neither by stamp nor by arrival. Stamp both by one clock.')
            return comparison
    note = f'{cause} The times of arrival are used, so the lag includes the transport.'
    if comparison.time_base is TimeBase.STAMPS:
        note = f'One of {both} arrives {apart:,.1f} s after the other. Their stamps are used.'
    comparison.caveats.append(note)
    return comparison


def _compare_on(time_base: TimeBase, heading: Heading, reference: Reference) -> Comparison:
    comparison = Comparison(reference=reference, time_base=time_base)
    yaw, other = heading.timeline.series(time_base).column(0), reference.timeline.series(time_base)
    if reference.kind is ReferenceKind.ORIENTATION:
        compare_with_heading(comparison, heading, yaw, other.column(0))
    else:
        compare_with_course(comparison, heading, yaw, other)
    return comparison


def _misfit(comparison: Comparison) -> float:
    return comparison.line.misfit if comparison.line else math.inf


def _name_mirrored_axes(heading: Heading, comparison: Comparison) -> None:
    """Advise the axes for an opposite heading if they make it true, and else only name them."""
    axes, offset = _MIRRORED_AXES.get(heading.axes), comparison.mirror_offset_deg
    if not axes or comparison.reference.kind is ReferenceKind.OWN_TRACK:  # which they mirror too
        return
    if offset is not None and not heading.is_tared:
        remainder = wrapped(offset - 90 - 2 * heading.sign * heading.offset_deg)
        if abs(remainder) <= _MAX_DECLINATION_DEG:
            del comparison.advice[0]  # which of the two is right is no question then
            comparison.suspect = heading.topic
            _extend_finding(comparison, (
                f'With axes {axes} it follows that course. If it also gives an attitude, lift the '
                'nose: attitude must then rise.'), axes=axes)
            return
    if axes == 'ned' and comparison.suspect != comparison.reference.name:
        comparison.advice.append(
            f'If {heading.topic} is a compass heading that is sent as yaw, it needs axes ned.')


def _settle_the_gyro(report: Report, own: Report) -> None:
    """Take out the sensor's own reasons that a reference settles, and say what that shows."""
    confirming = [each for each in report.against if _turns_alike(each) and not each.has_jumps]
    steady = [
        each.reference.name for each in filter(_is_witness, confirming)
        if each.figures.drift_deg_per_min is not None
        and abs(each.figures.drift_deg_per_min) <= _MAX_STEADY_DRIFT]
    if confirming and report.reasons.pop(Reason.NO_GYRO, ''):
        report.caveats.append(
            f'There is no angular velocity to use, so only {confirming[0].reference.name} '
            'confirms the heading, and the changes of attitude and bank were not checked.')
    if steady and report.reasons.pop(Reason.BIAS_OR_DRIFT, ''):
        report.caveats.append(
            f'The heading leaves its own gyro, but it follows {steady[0]}. So the gyro has a '
            'bias, and the heading does not drift.')
    if steady and own.has(Code.DRIFT):
        report.advice.append(
            f'The heading leaves its own gyro, but it follows {steady[0]}. So the fault is '
            'probably in the gyro.')


def _about_north(against: Sequence[Comparison]) -> list[str]:
    """Return the sentences on north, unless a receiver has given an offset."""
    measured = {
        each.reference.kind for each in against if each.figures.offset_uncertainty_deg is not None}
    if ReferenceKind.GNSS in measured:
        return []
    if any(each.reference.kind is ReferenceKind.GNSS for each in against):
        return ['This run has not shown where north is.']
    unseen = 'This cannot see where north is, nor which way the sensor faces on the robot.'
    if ReferenceKind.OWN_TRACK in measured:
        unseen = 'This cannot see where north is.'
    return [f'{unseen} {_FIND_NORTH}']


def _is_note(problem: Problem) -> bool:
    """Return whether it is about the stream. Every live input begins by waiting."""
    return not (problem.code.is_finding or problem.state in (*_DOUBTS, State.WAITING))


def _is_faulty(own: Report) -> bool:
    return any(map(own.has, _HEADING_FAULTS)) or Reason.BIAS_OR_DRIFT in own.reasons


def _has_true_gyro(own: Report) -> bool:
    """Return whether an IMU confirms it. The twist of odometry comes from the same wheels."""
    return own.has_gravity and own.verdict is Verdict.CONSISTENT


def _has_offset(comparison: Comparison) -> bool:
    return comparison.has(Code.OFFSET)


def _turns_alike(comparison: Comparison) -> bool:
    """Return whether an independent reference turns as the heading does, whatever its offset."""
    return comparison.outcome == 'agrees' or _has_offset(comparison)


def _is_witness(comparison: Comparison) -> bool:
    """Return whether it speaks for the heading. A topic's own track mostly comes from that."""
    return _turns_alike(comparison) and comparison.reference.kind is not ReferenceKind.OWN_TRACK


def _blame(
    topic: str, own: Report, comparison: Comparison, comparisons: list[Comparison],
    between: Between,
) -> tuple[str, str]:
    """Return which of two that disagree is at fault, as far as something else tells, and why."""
    reference, name = comparison.reference, comparison.reference.name
    for_input, for_reference = [], []
    for other in comparisons:
        if other is not comparison:
            sides_with_reference = _support_each_other(comparison, other, between)
            if _is_witness(other) and _is_close(other) and not sides_with_reference:
                for_input.append(other.reference.name)
            elif other.turns_otherwise and sides_with_reference:
                for_reference.append(other.reference.name)

    is_faulty = _is_faulty(own)
    if for_input and not (for_reference or is_faulty):
        return name, f'{topic} turns as {for_input[0]} does, so the fault is probably in {name}.'
    if for_reference and not (for_input or reference.is_faulty):
        names = ' and '.join(sorted([name, for_reference[0]]))
        return topic, (
            f'On this, {names} agree with each other, so the fault is probably in {topic}.')
    if is_faulty and not for_input:
        return topic, f'{topic} also has a fault of its own, so look at it before {name}.'
    if reference.is_faulty and not for_reference:
        return name, f'{name} also has a fault of its own, so look at it before {topic}.'
    # A gyro may drift, but it does not turn the wrong way or far too much.
    is_size_or_sense = comparison.has(Code.SCALE) or comparison.has(Code.OPPOSITE)
    is_heading = reference.kind is ReferenceKind.ORIENTATION
    if is_size_or_sense and is_heading and not (for_input or for_reference):
        sound, suspect = (name, topic) if reference.has_true_gyro else (topic, name)
        if reference.has_true_gyro != _has_true_gyro(own):
            return suspect, (
                f'{sound} agrees with its own gyro and with gravity, so the fault is probably in '
                f'{suspect}.')
    return '', (
        f'This does not show which of {topic} and {name} is right. Turn the robot left by a right '
        'angle, and see which of them follows.')


def _support_each_other(first: Comparison, second: Comparison, between: Between) -> bool:
    """Return whether two references agree on the point on which one differs from the heading."""
    one, other = first.reference, second.reference
    if one.kind is not ReferenceKind.ORIENTATION:
        one, other = other, one
    if one.kind is not ReferenceKind.ORIENTATION or other.kind is ReferenceKind.OWN_TRACK:
        return False
    if first.has(Code.OPPOSITE) and second.has(Code.OPPOSITE):
        return not between(one, other).is_copy
    return _turns_alike(between(one, other)) and _is_close(between(one, other))


def _is_close(comparison: Comparison) -> bool:
    is_course = comparison.reference.kind is ReferenceKind.GNSS
    return not is_course or (comparison.figures.scatter_deg or 0.0) <= _MAX_WITNESS_SCATTER_DEG


def _keep_one_offset(comparisons: list[Comparison]) -> None:
    """Let the surest course set the heading, since no setting can satisfy two that differ."""
    receivers = [
        each for each in filter(_turns_alike, comparisons)
        if each.reference.kind is ReferenceKind.GNSS]
    if not receivers:
        return
    best = min(receivers, key=lambda comparison: _offset_of(comparison)[1])
    for comparison in filter(_has_offset, comparisons):
        if comparison.reference.kind is ReferenceKind.OWN_TRACK:
            comparison.findings = []
            comparison.caveats.append(
                'The offset from its own track is no finding here, since only '
                f'{best.reference.name} shows north.')
        elif comparison is not best:
            comparison.findings, comparison.aside = [], 'disagrees'

    best_offset, best_uncertainty = _offset_of(best)
    for comparison in receivers:
        offset, uncertainty = _offset_of(comparison)
        if abs(wrapped(offset - best_offset)) > max(OFFSET_DEG, uncertainty + best_uncertainty):
            best.findings = []
            for each in best, comparison:
                each.leave_open(
                    f'{best.reference.topic} and {comparison.reference.topic} give different '
                    'offsets, so none is advised. Check both receivers.')


def _offset_of(comparison: Comparison) -> tuple[float, float]:
    """Return the offset from a course that the heading follows, and its uncertainty."""
    offset, uncertainty = comparison.figures.offset_deg, comparison.figures.offset_uncertainty_deg
    assert offset is not None and uncertainty is not None, 'the heading follows the course'
    return offset, uncertainty


def _extend_finding(comparison: Comparison, text: str, **settings: object) -> None:
    """Add to the text of the first finding, and replace its settings."""
    first = comparison.findings[0]
    comparison.findings[0] = replace(first, text=f'{first.text} {text}', fix=settings)
