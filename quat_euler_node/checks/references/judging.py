"""The judgement of a heading by one reference of any kind."""

import math

from quat_euler_node.checks.references.by_course import judge_by_course
from quat_euler_node.checks.references.by_heading import judge_by_heading
from quat_euler_node.checks.references.results import Heading, Kind, Reference, Result
from quat_euler_node.checks.references.timelines import Clock, ClockChoice, choose_clock


def judge(heading: Heading, reference: Reference) -> Result:
    """Compare a heading with a reference."""
    choice = choose_clock(heading.timeline, reference.timeline)
    result = Result(reference, choice.clock)
    yaw = heading.timeline.series(choice.clock).column(0)
    other = reference.timeline.series(choice.clock)
    if reference.kind is Kind.ORIENTATION:
        judge_by_heading(result, heading, yaw, other.column(0))
    else:
        judge_by_course(result, heading, yaw, other)
    if choice.clock is Clock.ARRIVALS and reference.kind is not Kind.OWN_TRACK:
        result.notes.append(_describe_clocks(heading, reference, choice))
    return result


def _describe_clocks(heading: Heading, reference: Reference, choice: ClockChoice) -> str:
    both = f'{heading.topic} and {reference.topic}'
    if math.isnan(choice.apart):
        cause = f'The stamps of {both} cannot be compared: some are zero, stand still or go back.'
    else:
        cause = f'{both} are stamped by different clocks, {choice.apart:,.1f} s apart.'
    return f'{cause} The times of arrival are used, so the lag includes the transport.'
