"""What the picture of a check shows, in the degrees of the convention and on one time axis."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from quat_euler_node.checks.references.findings import HUGE_SCALE
from quat_euler_node.checks.references.timelines import Heading, ReferenceKind
from quat_euler_node.checks.report import Comparison, Report
from quat_euler_node.checks.series import Series, TimeBase, deviation, paired, unwrapped, wrapped
from quat_euler_node.problems import Code

# A longer step from one sample to the next is one of the clock, and takes no room in the picture.
_MAX_STEP = 3600.0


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
    axis = None
    sign, shown = 1, Series(np.empty(0), np.empty(0), np.empty(0, int))
    if heading:
        axis = _TimeAxis(heading)
        sign, yaw = heading.sign, axis.heading
        shown = replace(yaw, values=sign * (yaw.values - heading.convention.zero_deg))
    if not len(shown) and report.heading:
        sign, shown = 1, _from_start(report.heading, report.heading)

    references, marks = [], []
    if report.heading:
        for event in report.events:
            start, end = _elapsed(np.array([event.start, event.end]), report.heading).tolist()
            marks.append(Mark(event.code.value, start, end))
    if report.heading and report.gyro:
        references.append(replace(_gyro_curve(report, shown, sign), marks=marks))
        marks = []
    for comparison in report.against:
        if comparison.pair and axis:
            references.append(_reference_curve(comparison, shown, sign, axis))
    return Curves(shown, references, marks)


class _TimeAxis:
    """Seconds since the input's first sample, by its stamps if those are usable."""

    def __init__(self, heading: Heading) -> None:
        self._clock = TimeBase.ARRIVALS
        if heading.timeline.has_usable_stamps():
            self._clock = TimeBase.STAMPS
        self._stamps = heading.timeline.stamps()
        self._series = heading.timeline.series(self._clock).column(0)
        self.heading = _from_start(self._series, self._series)

    def convert(self, times: np.ndarray, clock: TimeBase) -> np.ndarray:
        if clock is not self._clock:
            times = np.interp(times, self._stamps.times, self._stamps.values)
        return _elapsed(times, self._series)


def _gyro_curve(report: Report, shown: Series, sign: int) -> Curve:
    assert report.heading and report.gyro
    difference = deviation(report.heading, report.gyro).difference
    difference = _from_start(difference, report.heading)
    difference = replace(difference, values=sign * difference.values)
    both = paired(shown, difference)
    values = replace(both, values=both.values[:, 0] - both.values[:, 1])
    return Curve('its own gyro', values, difference)


def _reference_curve(comparison: Comparison, shown: Series, sign: int, axis: _TimeAxis) -> Curve:
    pair, is_course = comparison.pair, comparison.reference.kind is not ReferenceKind.ORIENTATION
    assert pair
    times = axis.convert(pair.times, comparison.time_base)
    differences = sign * (pair.values[:, 0] - pair.values[:, 1])
    # A gap may hide whole revolutions of either, which are no difference.
    steps = np.diff(differences)
    differences = np.cumsum([differences[0], *np.where(pair.is_joined, steps, wrapped(steps))])
    if comparison.figures.offset_uncertainty_deg is None:
        differences -= differences[0]
    else:  # a course has the same zero, so its offset must show
        differences = unwrapped(differences, -(comparison.figures.offset_deg or 0.0))
    own = np.interp(times, shown.times, shown.values)

    return Curve(
        comparison.reference.name, Series(times, own - differences, pair.segments),
        Series(times, differences, pair.segments), is_course, _marks(comparison, axis))


def _marks(comparison: Comparison, axis: _TimeAxis) -> list[Mark]:
    if not comparison.findings:
        return []
    code, slide = comparison.findings[0].code, comparison.slide
    if not slide:
        return [Mark(_label(code, comparison))]
    if code is not Code.DRIFT:  # the difference shows the first fault, and not when it slid
        return [Mark(f'{_label(code, comparison)}, and there is drift')]
    start, end = axis.convert(np.array([slide.start, slide.end]), comparison.time_base).tolist()
    return [Mark(code.value, start, end)]


def _label(code: Code, comparison: Comparison) -> str:
    figures = comparison.figures
    if code is Code.OPPOSITE:
        return 'opposite: they turn opposite ways'
    if code is Code.OFFSET:
        return f'offset: the heading is {abs(figures.offset_deg or 0):.0f}° off'
    if figures.scale is None or figures.scale < 1 / HUGE_SCALE:
        return 'scale: only one of them turns'
    if figures.scale > 1:
        return f'scale: the heading turns {figures.scale:.2g} times as far'
    return f'scale: {comparison.reference.name} turns {1 / figures.scale:.2g} times as far'


def _from_start(series: Series, whole: Series) -> Series:
    return replace(series, times=_elapsed(series.times, whole))


def _elapsed(times: np.ndarray, whole: Series) -> np.ndarray:
    """Return the seconds from the start of a series to some times."""
    if not len(whole):
        return times
    steps = np.diff(whole.times, prepend=whole.times[0])
    return np.interp(times, whole.times, np.cumsum(steps * (steps < _MAX_STEP)))
