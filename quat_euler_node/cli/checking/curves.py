"""What the picture of a check shows, in the degrees of the convention and on one time axis."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from quat_euler_node.checks.references.findings import HUGE_SCALE
from quat_euler_node.checks.references.report import Report
from quat_euler_node.checks.references.results import Heading, Kind, Result
from quat_euler_node.checks.references.timelines import Clock
from quat_euler_node.checks.series import Series, compare, paired, unwrapped, wrapped
from quat_euler_node.checks.verdict import Verdict
from quat_euler_node.problems import Code


class Mark(NamedTuple):
    """A finding, and when it was made. One that holds for the whole run has no times."""

    label: str
    start: float | None = None
    end: float | None = None


@dataclass
class Curve:
    """One reference. The times are seconds from the start."""

    name: str
    values: Series  # aligned with the heading
    difference: Series  # the heading less the reference
    is_course: bool = False  # its points are single measurements, and not samples of a line
    marks: list[Mark] = field(default_factory=list)


class Curves(NamedTuple):
    """The heading and its references."""

    heading: Series
    references: list[Curve]
    marks: list[Mark]  # those that belong to no reference


def make_curves(report: Report, heading: Heading | None) -> Curves:
    """Return the curves of a report. Without `heading`, that of the sensor's own check is used."""
    verdict, axis = report.verdict, None
    sign, shown = 1, Series(np.empty(0), np.empty(0), np.empty(0, int))
    if heading:
        axis = _TimeAxis(heading)
        sign, yaw = heading.sign, axis.heading
        shown = replace(yaw, values=sign * (yaw.values - heading.convention.zero_deg))
    if not len(shown) and verdict.heading:
        sign, shown = 1, _from_start(verdict.heading, verdict.heading.times[0])

    references, marks = [], []
    if verdict.heading:
        start = verdict.heading.times[0]
        marks = [
            Mark(event.code.value, event.start - start, event.end - start)
            for event in verdict.events]
    if verdict.heading and verdict.gyro:
        references.append(replace(_gyro_curve(verdict, shown, sign), marks=marks))
        marks = []
    for result in report.results:
        if result.pair and axis:
            references.append(_reference_curve(result, shown, sign, axis))
    return Curves(shown, references, marks)


class _TimeAxis:
    """Seconds since the input's first sample, by its stamps if those are usable."""

    def __init__(self, heading: Heading) -> None:
        self._clock = Clock.ARRIVALS
        if heading.timeline.has_usable_stamps():
            self._clock = Clock.STAMPS
        self._stamps = heading.timeline.stamps()
        series = heading.timeline.series(self._clock).column(0)
        self._start = series.times[0] if len(series) else 0.0
        self.heading = _from_start(series, self._start)

    def convert(self, times: np.ndarray, clock: Clock) -> np.ndarray:
        if clock is not self._clock:
            times = np.interp(times, self._stamps.times, self._stamps.values)
        return times - self._start


def _gyro_curve(verdict: Verdict, shown: Series, sign: int) -> Curve:
    assert verdict.heading and verdict.gyro
    difference = compare(verdict.heading, verdict.gyro).difference
    difference = _from_start(difference, verdict.heading.times[0])
    difference = replace(difference, values=sign * difference.values)
    both = paired(shown, difference)
    values = replace(both, values=both.values[:, 0] - both.values[:, 1])
    return Curve('its own gyro', values, difference)


def _reference_curve(result: Result, shown: Series, sign: int, axis: _TimeAxis) -> Curve:
    pair, is_course = result.pair, result.reference.kind is not Kind.ORIENTATION
    assert pair
    times = axis.convert(pair.times, result.clock)
    differences = sign * (pair.values[:, 0] - pair.values[:, 1])
    # A gap may hide whole revolutions of either, which are no difference.
    steps = np.diff(differences)
    differences = np.cumsum([differences[0], *np.where(pair.is_joined, steps, wrapped(steps))])
    if result.figures.offset_uncertainty_deg is None:
        differences -= differences[0]
    else:  # a course has the same zero, so its offset must show
        differences = unwrapped(differences, -(result.figures.offset_deg or 0.0))
    own = np.interp(times, shown.times, shown.values)

    return Curve(
        result.reference.name, Series(times, own - differences, pair.segments),
        Series(times, differences, pair.segments), is_course, _marks(result, axis))


def _marks(result: Result, axis: _TimeAxis) -> list[Mark]:
    if not result.findings:
        return []
    code, slide = result.findings[0].code, result.slide
    if not slide:
        return [Mark(_label(code, result))]
    if code is not Code.DRIFT:  # the difference shows the first fault, and not when it slid
        return [Mark(f'{_label(code, result)}, and there is drift')]
    start, end = axis.convert(np.array([slide.start, slide.end]), result.clock).tolist()
    return [Mark(code.value, start, end)]


def _label(code: Code, result: Result) -> str:
    figures = result.figures
    if code is Code.OPPOSITE:
        return 'opposite: they turn opposite ways'
    if code is Code.OFFSET:
        return f'offset: the heading is {abs(figures.offset_deg or 0):.0f}° off'
    if figures.scale is None or figures.scale < 1 / HUGE_SCALE:
        return 'scale: only one of them turns'
    if figures.scale > 1:
        return f'scale: the heading turns {figures.scale:.2g} times as far'
    return f'scale: {result.reference.name} turns {1 / figures.scale:.2g} times as far'


def _from_start(series: Series, start: float) -> Series:
    return replace(series, times=series.times - start)
