"""The picture of a check: the headings over time, and below them their differences."""

from itertools import cycle
from textwrap import fill, shorten
from typing import NamedTuple

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator
import numpy as np

from quat_euler_node.checks.references.heading import LARGE_DIFFERENCE_DEG
from quat_euler_node.checks.references.timelines import Heading
from quat_euler_node.checks.report import Report, Verdict
from quat_euler_node.checks.series import DRIFT_DEG, Series
from quat_euler_node.cli.plots.curves import Curve, Mark, make_curves
from quat_euler_node.problems import Code

_GREEN, _RED, _AMBER = '#1a7f37', '#c0182b', '#8a6100'
_VERDICT_COLOURS = {
    Verdict.CONSISTENT: _GREEN, Verdict.INCONSISTENT: _RED, Verdict.UNDECIDED: _AMBER}

# After Okabe and Ito, so that they differ for the colour-blind too. Red is kept for findings.
_COLOURS = '#0072b2', '#e69f00', '#009e73', '#cc79a7', '#56b4e9'

# The sentences under the title: how many, and the characters in a line.
_MAX_SENTENCES, _LINE = 3, 125

# The most marks that get a label.
_MAX_LABELS = 4

# A label takes about this share of a panel's height.
_LABEL_HEIGHT = 0.085


class _Pointer(NamedTuple):
    """An arrow with a label."""

    time: float
    value: float
    label: str
    colour: str = _RED


def draw(report: Report, heading: Heading | None) -> Figure:
    """Return the picture of what a verdict rests on."""
    curves = make_curves(report, heading)
    figure = Figure(figsize=(11, 7), dpi=100, layout='constrained')
    figure.suptitle(
        f'{report.topic}: {report.verdict.value}', x=0.01, ha='left', fontsize=17, weight='bold',
        color=_VERDICT_COLOURS[report.verdict], parse_math=False)
    top, bottom = figure.subplots(2, sharex=True, gridspec_kw={'height_ratios': [5, 4]})
    top.set_title(_summary(report), loc='left', fontsize=10.5, pad=8, parse_math=False)
    top.set_ylabel('heading, unwrapped\n(the lines should lie on each other)')
    bottom.set_ylabel('heading minus reference\n(it should stay near 0°)')
    bottom.set_xlabel('time (s)')
    bottom.axhline(0, color='black', linewidth=1)

    top.plot(*_line(curves.heading), color='black', linewidth=3)
    names = [(curves.heading, f'heading of {report.topic}', 'black')]
    differences = []
    for curve, colour in zip(curves.references, cycle(_COLOURS)):
        _draw_reference(top, bottom, curve, colour)
        names.append((curve.values, curve.name, colour))
        differences.append((curve.difference, curve.name, colour))
    if not curves.references:
        _say(bottom, 'There is nothing to compare the heading with.')
    if not len(curves.heading):
        _say(top, 'There is no heading: the nose points straight up or down.')

    # With less than this range, noise would look like a fault.
    for panel, middle in (top, np.mean(top.get_ylim())), (bottom, 0):
        low, high = panel.get_ylim()
        panel.set_ylim(min(low, middle - DRIFT_DEG), max(high, middle + DRIFT_DEG))
        _style(panel)
    _mark_findings(bottom, curves.references, curves.marks)
    _name_the_lines(top, names)
    _name_the_lines(bottom, differences)
    return figure


def _summary(report: Report) -> str:
    """Return the first sentence of each kind of finding, or else of what the verdict rests on."""
    by_kind: dict[Code, str] = {}
    for finding in report.findings:
        by_kind.setdefault(finding.code, finding.text)
    texts = list(by_kind.values())
    if report.verdict is Verdict.UNDECIDED:
        texts = report.notes
    sentences = [text.partition('. ')[0].rstrip('.') + '.' for text in texts or report.evidence]
    return '\n'.join(fill(shorten(each, 2 * _LINE), _LINE) for each in sentences[:_MAX_SENTENCES])


def _draw_reference(top: Axes, bottom: Axes, curve: Curve, colour: str) -> None:
    for panel, series in (top, curve.values), (bottom, curve.difference):
        if curve.is_course:
            panel.plot(series.times, series.values, '.', color=colour, markersize=7)
        else:
            panel.plot(*_line(series), color=colour, linewidth=1.8)
    bottom.fill_between(*_line(curve.difference), color=colour, alpha=0.13, linewidth=0)


def _line(series: Series) -> tuple[np.ndarray, np.ndarray]:
    """Return times and values, with a NaN between segments."""
    starts = np.flatnonzero(~series.is_joined) + 1
    return np.insert(series.times, starts, np.nan), np.insert(series.values, starts, np.nan)


def _style(panel: Axes) -> None:
    panel.grid(alpha=0.25)
    panel.spines[['top', 'right']].set_visible(False)
    panel.yaxis.set_major_locator(MaxNLocator(7, steps=[1, 1.5, 1.8, 3, 3.6, 4.5, 9]))
    panel.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f'{value + 0.0:g}°'))
    panel.margins(x=0.01)


def _say(panel: Axes, text: str) -> None:
    panel.text(0.5, 0.7, text, ha='center', color='grey', transform=panel.transAxes)


def _name_the_lines(panel: Axes, lines: list[tuple[Series, str, str]]) -> None:
    """Write each line's name beside its end, with none on top of another."""
    low, high = panel.get_ylim()
    ends = sorted(
        ((series.values[-1] - low) / (high - low), name, colour)
        for series, name, colour in lines if len(series))
    height = -_LABEL_HEIGHT
    for index, (end, name, colour) in enumerate(ends):
        highest = 1 - (len(ends) - 1 - index) * _LABEL_HEIGHT
        height = min(max(end, height + _LABEL_HEIGHT), highest)
        panel.text(
            1.005, height, name, color=colour, weight='bold', va='center',
            transform=panel.transAxes, parse_math=False)


def _mark_findings(panel: Axes, references: list[Curve], others: list[Mark]) -> None:
    """Point at each finding, from the side of the panel that the curves leave free."""
    low, high = panel.get_ylim()
    by_label = {}  # so that each is written once
    for curve in references:
        for mark in curve.marks:
            pointer = _highlight(panel, curve.difference, mark)
            by_label[pointer.label] = pointer
    for mark in others:
        by_label[mark.label] = _Pointer(mark.start or 0.0, 0.0, mark.label)
    pointers = [*by_label.values(), *_widest_point(references)][:_MAX_LABELS]

    # The labels get rows of their own, above the curves.
    rows = len(pointers) * _LABEL_HEIGHT * 1.3
    panel.set_ylim(low, high + (high - low) * rows / max(1 - rows, 0.5))
    left, right = panel.get_xlim()
    for row, (time, value, label, colour) in enumerate(sorted(pointers, reverse=True)):
        place = (time - left) / (right - left)
        side = 'right' if place > 0.4 else 'left'
        panel.annotate(
            label, (time, value), (place, 0.95 - row * _LABEL_HEIGHT * 1.3),
            textcoords='axes fraction', ha=side, va='center', color=colour, weight='bold',
            fontsize=11, parse_math=False,
            arrowprops={'arrowstyle': '-|>', 'color': colour, 'relpos': (side == 'right', 0.5)})


def _highlight(panel: Axes, difference: Series, mark: Mark) -> _Pointer:
    """Draw the part of a curve that a finding is about. Return what points at it."""
    if mark.start is None or mark.end is None:
        index = len(difference) * 3 // 4
        return _Pointer(difference.times[index], difference.values[index], mark.label)
    times, values = difference.times, difference.values
    part = difference.select((times >= mark.start) & (times <= mark.end))
    panel.plot(*_line(part), color=_RED, linewidth=4)
    first, last = np.interp([mark.start, mark.end], times, values)
    label = mark.label
    if abs(last - first) >= 1:
        label += f': {abs(last - first):.0f}° in {max(mark.end - mark.start, 1):.0f} s'
    return _Pointer(mark.end, last, label)


def _widest_point(references: list[Curve]) -> list[_Pointer]:
    """Point at the largest difference that has no finding, if it is large."""
    pointers = []
    for curve in references:
        if len(curve.difference) and not (curve.marks or curve.is_course):
            index = np.abs(curve.difference.values).argmax()
            time, value = curve.difference.times[index], curve.difference.values[index]
            range_deg = np.ptp(curve.difference.values)
            label = f'it wanders by {range_deg:,.0f}° against {curve.name}'
            if range_deg > LARGE_DIFFERENCE_DEG:
                pointers.append(_Pointer(time, value, label, _AMBER))
    return sorted(pointers, key=lambda pointer: abs(pointer.value))[-1:]
