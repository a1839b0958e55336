"""What the picture of a check shows."""

from dataclasses import replace

import numpy as np
import pytest

from drives import EXACT, START, corners, heading_of, timeline
from quat_euler_node.checks.references.combine import combine, compare_all
from quat_euler_node.checks.references.timelines import Reference, ReferenceKind
from quat_euler_node.checks.report import Event, Report
from quat_euler_node.checks.series import TimeBase
from quat_euler_node.cli.plots.curves import Mark, make_curves
from quat_euler_node.problems import Code, Problem, State
from recordings import needs_bags

DRIVE = corners()
TURNED = 60  # from the start of the drive to its end


@pytest.fixture(autouse=True)
def same_random_numbers():
    """Keep a test from depending on which others have used the drive before it."""
    DRIVE.random = corners().random


def odometry(clock=0, **errors):
    times, values = DRIVE.heading(**EXACT, **errors)
    return Reference('/odom', ReferenceKind.ORIENTATION, timeline(times, values, times + clock))


def report_of(*references, convention='hab', gyro_drift=None, **errors):
    heading = heading_of(DRIVE.heading(**EXACT, **errors), convention)
    verdict = Report(topic='/imu')
    if gyro_drift is not None:
        verdict.heading = own = heading.timeline.series(TimeBase.STAMPS).column(0)
        verdict.gyro = replace(own, values=own.values + 77 - gyro_drift * (own.times - START))
        verdict.findings.append(Problem(Code.DRIFT, State.DOUBTFUL, 'It slides. Look at it.'))
        verdict.events.append(Event(Code.DRIFT, START + 10, START + 40))
    return combine(verdict, compare_all(heading, references, Report()), []), heading


@pytest.mark.parametrize(('convention', 'sign', 'start'), [('hab', 1, 0), ('aviation', -1, 90)])
@pytest.mark.parametrize('clock', [0, 1000])
def test_the_curves_start_together_in_the_convention(convention, sign, start, clock):
    reference = odometry(clock, scale=2, offset=123)
    curves = make_curves(*report_of(reference, convention=convention, gyro_drift=2))
    gyro, odom = curves.references
    assert curves.heading.values[[0, -1]] == pytest.approx([start, start + sign * TURNED], abs=0.1)
    assert odom.values.values[[0, -1]] == pytest.approx([start, start + sign * 120], abs=0.1)
    assert odom.difference.values[[0, -1]] == pytest.approx([0, -sign * TURNED], abs=0.1)
    assert gyro.difference.values[[0, -1]] == pytest.approx([0, sign * 98], abs=0.5)
    assert gyro.values.values[-1] == pytest.approx(start + sign * (TURNED - 98), abs=0.5)
    assert odom.values.times[[0, -1]] == pytest.approx([0.5, 48.5], abs=0.6)
    assert odom.marks == [Mark('scale: /odom turns 2 times as far')]
    assert gyro.marks[0][1:] == pytest.approx((10, 40), abs=0.06)


def test_a_course_keeps_its_offset():
    fixes = Reference('/fix', ReferenceKind.GNSS, timeline(*DRIVE.fixes(**EXACT)))
    (course,) = make_curves(*report_of(fixes, offset=179.99)).references
    assert course.is_course and course.marks == [Mark('offset: the heading is 180° off')]
    assert np.abs(course.difference.values) == pytest.approx(180, abs=1)


@pytest.mark.parametrize(('errors', 'label'), [
    ({'scale': -1}, 'opposite: they turn opposite ways'), ({'drift': 80}, 'drift'),
    ({'scale': 1.5, 'drift': 99}, 'scale: the heading turns 1.5 times as far, and there is drift'),
    ({'scale': 0}, 'scale: only one of them turns')])
def test_the_marks(errors, label):
    (curve,) = make_curves(*report_of(odometry(), **errors)).references
    assert [mark.label for mark in curve.marks] == [label]


@needs_bags
def test_the_picture_names_the_verdict_the_lines_and_the_findings():
    from quat_euler_node.cli.plots.headings import draw

    figure = draw(*report_of(odometry(scale=-1), gyro_drift=2))
    top, bottom = figure.axes
    assert [text.get_text() for text in figure.texts] == ['/imu: inconsistent']
    assert top.get_title('left').startswith('It slides.\n/imu turns left when /odom turns right')
    assert {text.get_text() for text in top.texts} == {'heading of /imu', 'its own gyro', '/odom'}
    assert {text.get_text() for text in bottom.texts} == {
        'its own gyro', '/odom', 'drift: 60° in 30 s', 'opposite: they turn opposite ways'}


@needs_bags
def test_a_healthy_difference_looks_flat():
    from quat_euler_node.cli.plots.headings import draw

    assert draw(*report_of(odometry(drift=1))).axes[1].get_ylim() == (-45, 45)
    wandering = draw(*report_of(odometry(), drift=40)).axes[1]
    assert 'it wanders by 32° against /odom' in [text.get_text() for text in wandering.texts]
    (text,) = draw(*report_of()).axes[1].texts
    assert 'nothing to compare' in text.get_text()


def test_a_step_of_the_clock_takes_no_room():
    times, values = DRIVE.heading(**EXACT)
    samples = times, values, times - (START - 5) * (times < START + 20)
    heading = heading_of(samples)
    reference = Reference('/odom', ReferenceKind.ORIENTATION, timeline(*samples))
    curves = make_curves(Report(against=compare_all(heading, [reference], Report())), heading)
    assert curves.heading.times[-1] == pytest.approx(49, abs=0.3)
    assert curves.references[0].values.times[-1] == pytest.approx(48.5, abs=0.7)
