"""The judgement of a heading by that of another topic."""

import numpy as np
import pytest

from drives import EXACT, START, against_heading, codes, follow, slalom
from quat_euler_node.checks.references.heading import cut_at_jumps
from quat_euler_node.checks.report import Figures
from quat_euler_node.checks.series import Series
from quat_euler_node.problems import Code, State


def judged(drive=None, convention='hab', **errors):
    drive = drive or slalom()
    heading = drive.heading(**(EXACT | errors))
    return against_heading(heading, drive.heading(noise=0.2, wander=0), convention=convention)


@pytest.mark.parametrize(('convention', 'sign'), [('hab', 1), ('rpy', 1), ('aviation', -1)])
def test_the_figures_are_in_the_convention_and_an_offset_is_no_finding(convention, sign):
    result = judged(convention=convention, scale=1.05, offset=170, drift=12, lag=0.2)
    figures = result.figures
    assert (result.outcome, result.findings, result.notes) == ('agrees', [], [])
    assert (figures.scale, figures.lag_s) == pytest.approx((1.05, 0.2), abs=0.005)
    assert figures.offset_deg == pytest.approx(170 * sign, abs=0.3)
    assert figures.drift_deg_per_min == pytest.approx(12 * sign, abs=0.4)
    assert figures.offset_uncertainty_deg is None and result.slide is None
    assert result.evidence == [
        f'Against /odom: scale 1.05, offset {figures.offset_deg:.1f}°, drift '
        f'{figures.drift_deg_per_min:.1f}°/min, lag 0.20 s, scatter 0.2°.']


@pytest.mark.parametrize(('errors', 'found', 'words'), [
    ({'scale': 1.12}, [Code.SCALE], '/imu turns 1.12° for each degree that /odom turns.'),
    ({'scale': 0.88}, [Code.SCALE], '0.88°'),
    ({'scale': 0.06}, [Code.SCALE], '0.06°'),
    ({'scale': 0.04}, [Code.SCALE], '/imu hardly turns'),
    ({'scale': 19}, [Code.SCALE], 'for each degree'),
    ({'scale': -1}, [Code.OPPOSITE], 'and right when it turns left.'),
    ({'scale': -2}, [Code.OPPOSITE], 'left. /imu turns 2.00°'),
    ({'drift': -50}, [Code.DRIFT], '/imu slides away from /odom by 4'),
    ({'scale': -1, 'drift': 99}, [Code.OPPOSITE, Code.DRIFT], 'Apart from that, /imu slides'),
])
def test_findings(errors, found, words):
    result = judged(**errors)
    assert (result.outcome, codes(result), result.notes) == ('disagrees', found, [])
    assert words in result.findings[-1].text and 'steady turn' not in result.findings[-1].text
    assert {(each.state, bool(each.fix)) for each in result.findings} == {(State.DOUBTFUL, False)}
    assert (result.figures.offset_deg is None) == ('scale' in errors)
    assert (result.slide is not None) == (Code.DRIFT in found)


@pytest.mark.parametrize('errors', [{'scale': 1.09}, {'scale': 0.91}, {'drift': 44}])
def test_what_is_tolerated(errors):
    assert judged(**errors).outcome == 'agrees'


@pytest.mark.parametrize(('drift', 'notes'), [(30, 0), (32, 1)])
def test_a_large_difference_is_told_although_it_is_no_finding(drift, notes):
    result = judged(drift=drift)
    assert result.outcome == 'agrees'
    assert ['changes by 3' in note for note in result.notes] == [True] * notes


def test_a_reference_that_stands_still_gives_no_scale():
    drive = slalom()
    result = against_heading(drive.heading(), drive.heading(scale=0, **EXACT))
    assert codes(result) == [Code.SCALE] and result.figures.scale is None
    assert '/odom hardly turns' in result.findings[0].text


def test_a_wrong_scale_on_a_circling_robot_is_not_called_drift():
    result = judged(follow([(20, 1, 10), (20, 1, 25)] * 2), scale=1.15)
    assert codes(result) == [Code.SCALE]
    assert result.figures.drift_deg_per_min == pytest.approx(0, abs=10)


@pytest.mark.parametrize(('scale', 'found'), [(1.08, []), (1.3, [Code.DRIFT])])
def test_in_one_steady_turn_the_cause_is_left_open(scale, found):
    times = START + np.arange(600) / 10
    result = against_heading((times, 20 * scale * (times - START)), (times, 20 * (times - START)))
    assert codes(result) == found and result.outcome != 'agrees'
    assert (result.figures.scale, result.figures.drift_deg_per_min) == (None, None)
    assert all('a wrong scale' in finding.text for finding in result.findings)


@pytest.mark.parametrize(('drift', 'outcome'), [(44, 'agrees'), (-46, 'undecided')])
def test_a_run_that_is_too_short_for_a_drift_to_add_up_does_not_pass(drift, outcome):
    assert judged(slalom(40), drift=drift).outcome == outcome


def test_a_drift_shows_at_rest():
    result = judged(follow([(60, 0, 0)]), drift=60)
    assert codes(result) == [Code.DRIFT] and 'steady turn' not in result.findings[0].text
    assert result.figures.drift_deg_per_min == pytest.approx(60, abs=0.5)


@pytest.mark.parametrize(('drift', 'has_offset'), [(24, True), (28, False)])
def test_a_difference_that_keeps_changing_is_no_offset(drift, has_offset):
    assert (judged(slalom(240), drift=drift).figures.offset_deg is not None) == has_offset


@pytest.mark.parametrize(('noise', 'outcome'), [(0.07, 'copies'), (0.14, 'agrees')])
def test_a_copy_proves_nothing(noise, outcome):
    drive = slalom()
    copy = drive.heading(offset=100, lag=0.04, **EXACT)
    result = against_heading(copy, drive.heading(noise=noise, wander=0))
    assert result.outcome == outcome and result.figures.offset_deg == pytest.approx(100, abs=0.1)
    assert any('copies' in note for note in result.notes) == (outcome == 'copies')


@pytest.mark.parametrize(('degrees', 'outcome'), [(43, 'undecided'), (47, 'copies')])
def test_with_too_little_turning_it_is_undecided(degrees, outcome):
    drive = follow([(5, 0, 0), (2, 0, degrees / 2), (5, 0, 0), (2, 0, -degrees / 2), (5, 0, 0)])
    result = against_heading(drive.heading(**EXACT), drive.heading(**EXACT))
    assert result.outcome == outcome
    assert ('needs more turning' in result.notes[0]) == (outcome == 'undecided')


@pytest.mark.parametrize(('scale', 'noise'), [(1, 12), (1.13, 2)])
def test_a_scale_that_is_uncertain_is_neither_passed_nor_failed(scale, noise):
    result = judged(slalom(40), scale=scale, noise=noise)
    assert result.outcome == 'undecided' and 'too uncertain' in result.notes[-1]


def test_with_no_time_in_common_it_is_undecided():
    times, values = slalom().heading()
    result = against_heading((times, values), (times + 55, values))
    assert (result.outcome, result.figures, result.pair) == ('undecided', Figures(), None)
    assert 'too little time in common' in result.notes[0]


@pytest.mark.parametrize('jumper', ['/imu', '/odom'])
def test_a_jump_is_told_and_is_no_drift(jumper):
    drive = slalom()
    times, values = drive.heading()
    both = [(times, values + 120 * (times > START + 22) - 90 * (times > START + 42))]
    both.insert(jumper == '/imu', drive.heading())
    result = against_heading(*both)
    assert result.outcome == 'agrees' and result.has_jumps == (jumper == '/imu')
    assert [note[:note.index(' (2 times)')] for note in result.notes] == [
        f'{jumper} jumped by over 20° while the other topic did not']


@pytest.mark.parametrize(('step', 'followed', 'rate', 'is_jump'), [
    (21, 0, 0, True), (19, 0, 0, False), (-100, 24, 0, True), (100, 26, 0, False),
    (21, 0, 50, True), (19, 0, 50, False), (-50, 0, 50, False)])
def test_what_a_jump_is(step, followed, rate, is_jump):
    times, segments = np.arange(9.0), np.zeros(9, int)
    series = Series(times, step * (times > 4) + rate * times, segments)
    cut, count = cut_at_jumps(series, Series(times, followed * 1.0 * (times > 4), segments))
    assert count == is_jump and cut.segments.tolist() == [0] * 5 + [is_jump] * 4
