"""The judgement of a heading by the course over the ground."""

from dataclasses import replace
import math

import numpy as np
import pytest

from drives import (
    EXACT,
    START,
    against_fixes,
    against_track,
    car,
    codes,
    corners,
    follow,
    heading_of,
    rover,
)
from quat_euler_node.checks.references.chords import Chords
from quat_euler_node.checks.references.course import (
    Offset,
    Sense,
    judge_offset,
    match_course,
    mean_offset,
)
from quat_euler_node.checks.references.timelines import Reference, ReferenceKind, Timeline
from quat_euler_node.checks.report import Comparison, Figures
from quat_euler_node.checks.series import Series, TimeBase
from quat_euler_node.problems import Code

TWO_WAYS = np.array([0, 0, 60, 0, 60, 60, 60] * 4)


def judged(drive=None, options=None, **errors):
    drive = drive or corners()
    return against_fixes(drive.heading(**EXACT, **errors), drive.fixes(**EXACT), **options or {})


def by_chords(headings, off):
    """Return a heading and a track that are steady for 2 s and 10 m, and `off` degrees apart."""
    headings = np.repeat(headings, 2) * 1.0
    steps = 5 * np.exp(1j * np.radians(headings + np.repeat(off, 2)))
    positions, times = np.append(0, np.cumsum(steps)), START + np.arange(len(steps) + 1)
    heading = START + np.arange(-3, len(steps) + 3) + 0.5, np.pad(headings, 3, mode='edge')
    return heading, (times, np.column_stack([positions.real, positions.imag]))


def matched(headings, off, period=1):
    (middles, headings), (times, track) = by_chords(headings, off + 0 * np.array(headings))
    starts = np.arange(0, len(times) - 1, 2)
    chords = Chords(times * period, track @ [1, 1j], starts, starts + 2)
    return match_course(Series(middles * period, headings, np.zeros(len(headings), int)), chords)


def judged_offset(*offset):
    result = Comparison(
        reference=Reference('/fix', ReferenceKind.GNSS, Timeline(2)), time_base=TimeBase.STAMPS)
    judge_offset(result, heading_of(corners().heading()), Offset(*offset))
    return result


@pytest.mark.parametrize(('convention', 'in_use', 'advised', 'offset_deg'), [
    ('hab', 0, 30, 30), ('rpy', 170, -160, 30), ('aviation', 10, -20, -30)])
def test_the_offset_is_the_whole_new_value(convention, in_use, advised, offset_deg):
    result = judged(offset=30, options={'convention': convention, 'offset_deg': in_use})
    (finding,) = result.findings
    assert (finding.code, finding.fix) == (Code.OFFSET, {'heading_offset_deg': advised})
    assert finding.text == 'The heading points 30.0° ± 0.5° to the right of the course of /fix.'
    assert result.figures.offset_deg == pytest.approx(offset_deg, abs=0.05)
    assert result.figures.offset_uncertainty_deg == pytest.approx(0.5, abs=0.01)
    assert f'offset {offset_deg}.0° ± 0.5°' in result.evidence[0]
    (note,) = result.notes
    assert all(word in note for word in ("mount's yaw", 'declination', 'sideslip', 'forwards'))


@pytest.mark.parametrize(('offset', 'outcome'), [
    (4.9, 'agrees'), (-4.9, 'agrees'), (-5.1, 'disagrees'),
    (180, 'disagrees')])
def test_an_offset_over_five_degrees_is_a_finding(offset, outcome):
    assert judged(offset=offset).outcome == outcome


@pytest.mark.parametrize(('errors', 'standard_error'), [
    (np.repeat([1, -1, 1, 0, -1, 1, -1], 4), 1 / math.sqrt(7)),
    (np.tile([1, -1], 14), 1 / math.sqrt(27))])
def test_the_uncertainty_allows_for_errors_that_last(errors, standard_error):
    offset = mean_offset(175 + 10 * errors)
    assert (offset.degrees, offset.scatter_deg) == pytest.approx((175, 10 * errors.std()))
    assert offset.uncertainty_deg == pytest.approx(math.hypot(24.5 * standard_error, 0.5))


@pytest.mark.parametrize(('size', 'is_steady'), [(29, True), (31, False)])
def test_angles_far_from_their_mean_give_no_offset(size, is_steady):
    assert (mean_offset(np.tile([size, 0, -size], 9)) is not None) == is_steady


@pytest.mark.parametrize(('offset', 'uncertainty', 'outcome', 'words'), [
    (9.9, 10, 'agrees', 'sideslip'),
    (-10.1, 10, 'undecided', 'may be off the course of /fix by 10.1° ± 10.0°'),
    (19.9, 10, 'undecided', 'not certain'), (20.1, 10, 'disagrees', 'sideslip'),
    (90, 19.9, 'disagrees', 'sideslip'), (90, 20.1, 'undecided', 'too uncertain')])
def test_an_offset_must_be_well_beyond_its_uncertainty(offset, uncertainty, outcome, words):
    result = judged_offset(offset, uncertainty, 0)
    assert result.outcome == outcome and words in result.notes[0]


@pytest.mark.parametrize(('scatter', 'is_told'), [(14.9, False), (15.1, True)])
def test_a_large_scatter_is_told(scatter, is_told):
    assert ('no offset fixes' in judged_offset(90, 5, scatter).notes[-1]) == is_told


@pytest.mark.parametrize(('count', 'is_enough'), [(8, False), (9, True)])
def test_nine_chords_are_needed(count, is_enough):
    match = matched(TWO_WAYS[:count], 0)
    assert (match.has_enough_chords, match.fit is not None) == (is_enough, is_enough)
    assert (match.chords, match.metres) == (count, pytest.approx(10 * count))


@pytest.mark.parametrize(('headings', 'turned', 'sense'), [
    ([0] * 18 + [30] * 2, 1, Sense.SAME), ([0] * 18 + [30] * 2, -1, Sense.OPPOSITE),
    ([0] * 18 + [26] * 2, 1, Sense.UNKNOWN), ([0] * 19 + [60], 1, Sense.UNKNOWN),
    ([0] * 10 + [180] * 10, 1, Sense.UNKNOWN), ([0] * 10 + [90] * 10, 0, Sense.UNKNOWN)])
def test_the_sense_needs_two_directions(headings, turned, sense):
    assert matched(headings, (turned - 1) * np.array(headings)).sense is sense


@pytest.mark.parametrize(('period', 'sense'), [(29, Sense.SAME), (31, Sense.UNKNOWN)])
def test_the_sense_comes_from_chords_within_a_minute(period, sense):
    assert matched(TWO_WAYS, 0, period).sense is sense


@pytest.mark.parametrize(('reversed_chords', 'sense'), [
    (3, Sense.SAME), (5, Sense.UNKNOWN), (7, Sense.UNKNOWN), (9, Sense.OPPOSITE)])
def test_reversing_round_a_corner_is_not_readily_called_opposite(reversed_chords, sense):
    off = np.array([0] * (20 - reversed_chords) + [180] * reversed_chords)
    assert matched([0] * 10 + [90] * 10, off).sense is sense


@pytest.mark.parametrize(('sideways', 'follows'), [(7, True), (8, False)])
def test_three_in_four_chords_must_follow(sideways, follows):
    off = np.zeros(28)
    off[np.linspace(1, 26, sideways).astype(int)] = 90
    match = matched(TWO_WAYS, off)
    assert (match.fit is not None) == follows
    assert not follows or match.offset.degrees == pytest.approx(0, abs=1)


@pytest.mark.parametrize('offset', [20, -170])
@pytest.mark.parametrize(('backwards', 'is_known'), [(20, True), (23, False)])
def test_reversing_is_left_out(offset, backwards, is_known):
    side = 10, 10, 0
    legs = [side, (3, 0, 30), side, (2, 0, 0), (backwards, -10, 0), (2, 0, 0), side, (3, 0, -50)]
    result = judged(follow([*legs, side]), offset=offset)
    if is_known:
        assert result.findings[0].fix == {'heading_offset_deg': offset}
    else:
        assert result.outcome == 'undecided' and 'backwards' in result.notes[0]


def test_standing_with_a_wandering_fix_is_undecided():
    drive = follow([(600, 0, 0)])
    result = against_fixes(drive.heading(rate=2), drive.fixes(rate=1))
    assert (result.outcome, result.figures) == ('undecided', Figures())
    assert '0 m could be used. Drive forwards for 100 m' in result.notes[0]


def test_one_straight_line_gives_the_figure_and_no_advice():
    result = judged(follow([(60, 10, 0)]), offset=40)
    assert result.outcome == 'undecided' and 'two directions' in result.notes[0]
    assert result.figures.offset_deg == pytest.approx(40, abs=0.05)


def test_a_drone_that_keeps_its_heading_gets_no_finding():
    for drive in corners(), follow([(90, 5, 6)]), rover(1):
        assert judged(drive, scale=0).outcome == 'undecided'


@pytest.mark.parametrize(('errors', 'found'), [
    ({'scale': -1}, [Code.OPPOSITE]), ({'scale': 1.25}, [Code.SCALE]),
    ({'drift': 60}, [Code.DRIFT]), ({'scale': -1, 'drift': -60}, [Code.OPPOSITE, Code.DRIFT])])
def test_a_heading_that_turns_otherwise_gets_no_offset(errors, found):
    result = judged(car(0, 100), offset=50, **errors)
    assert codes(result) == found and result.figures.offset_deg is None
    assert result.figures.scale == pytest.approx(errors.get('scale', 1), abs=0.01)
    assert 'mostly moves forwards' in result.notes[0]


@pytest.mark.parametrize('drift', [135, -70, 300])
@pytest.mark.parametrize('make', [
    lambda: rover(0), lambda: follow([(120, 3, 0)]), lambda: follow([(120, 3, 4)]),
    lambda: follow([(25, 1.5, 0), (6, 1, 30), (25, 1.5, 0), (6, 1, -30)] * 3)],
    ids=['slow', 'straight', 'circling', 'mowing'])
def test_a_steady_slide_is_drift_on_any_track(make, drift):
    drive = make()
    result = against_fixes(drive.heading(rate=5, drift=drift), drive.fixes(rate=2))
    assert codes(result) == [Code.DRIFT] and result.figures.offset_deg is None
    slide = result.slide
    assert slide.degrees / (slide.end - slide.start) * 60 == pytest.approx(drift, rel=0.4)


@pytest.mark.parametrize('swing', [0, 30])
def test_moving_sideways_round_a_circle_is_no_drift(swing):
    for seed in range(8):
        drive = follow([(120, 1 + seed % 3, 2 + seed)], seed)
        drone = replace(drive, yaw=swing * np.sin((drive.times - drive.times[0]) / 9))
        result = against_fixes(drone.heading(rate=5, wander=1.5), drive.fixes(rate=2))
        assert (result.outcome, codes(result)) == ('undecided', []), seed


def test_a_fast_slide_that_has_not_yet_added_up_gets_no_offset():
    drive = follow([(14, 10, 0), (4, 10, 20), (14, 10, 0)])
    result = judged(drive, drift=60, offset=30)
    assert (result.outcome, result.figures.offset_deg) == ('undecided', None)
    assert result.figures.drift_deg_per_min == pytest.approx(60, abs=1)


def test_a_noisy_course_in_a_steady_turn_gives_no_scale():
    for seed in range(10):
        drive = follow([(120, 3, 4)], seed)
        result = against_fixes(drive.heading(rate=5), drive.fixes(rate=2, wander=4, noise=0.5))
        assert (codes(result), result.figures.scale) == ([], None), seed


def test_a_slow_drift_over_a_long_way_leaves_no_offset():
    result = judged(car(0, 240), drift=40)
    assert result.outcome == 'undecided' and 'no offset fits' in result.notes[0]
    assert result.figures.drift_deg_per_min == pytest.approx(40, abs=0.5)


@pytest.mark.parametrize(('straight', 'scale'), [(4, None), (6, pytest.approx(1.25, abs=0.01))])
def test_a_scale_needs_twenty_chords(straight, scale):
    side = straight, 10, 0
    result = judged(follow([side, (3, 10, 25), side, (3, 10, -25), side]), scale=1.25)
    assert result.figures.scale == scale and (Code.SCALE in codes(result)) == (straight == 6)


@pytest.mark.parametrize(('rate', 'has_scale'), [(0.55, True), (0.45, False)])
def test_a_scale_needs_a_fix_every_two_seconds(rate, has_scale):
    drive = follow([(20, 10, 0), (20, 10, 4), (20, 10, 0), (20, 10, -4)])
    result = against_fixes(drive.heading(**EXACT), drive.fixes(rate=rate, **EXACT))
    assert (result.figures.scale is not None) == has_scale


def test_a_drift_does_not_rest_on_a_scale_that_is_too_rough_to_give():
    drive = follow([(20, 1, 0), (6, 1, 15)] * 12)
    result = against_fixes(drive.heading(drift=3), drive.fixes(), convention='aviation')
    assert result.figures.scale is None
    assert result.figures.drift_deg_per_min == pytest.approx(-3, abs=0.7)


def test_the_lag_behind_a_course():
    result = judged(car(0, 100), lag=0.4)
    assert result.outcome == 'agrees'
    assert result.figures.lag_s == pytest.approx(0.4, abs=0.01)


@pytest.mark.parametrize(('drive', 'errors'), [(corners(0.2), EXACT), (rover(3), {})])
def test_its_own_track_may_be_slow_or_come_from_a_receiver(drive, errors):
    result = against_track(drive.heading(offset=-90), drive.track(**errors))
    assert result.findings[0].fix['heading_offset_deg'] == pytest.approx(-90, abs=3)
    assert 'to the left of its own track' in result.findings[0].text
