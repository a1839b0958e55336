"""Which source is at fault, and which offset is advised, with several references."""

import pytest

from drives import EXACT, codes, corners, heading_of, timeline
from quat_euler_node.checks.references.combine import compare_all
from quat_euler_node.checks.references.timelines import Reference, ReferenceKind
from quat_euler_node.checks.report import Reason, Report
from quat_euler_node.problems import Code, Problem, State

DRIVE = corners()


@pytest.fixture(autouse=True)
def same_random_numbers():
    """Keep a test from depending on which others have used the drive before it."""
    DRIVE.random = corners().random


def topic(name, **errors):
    return Reference(name, ReferenceKind.ORIENTATION, timeline(*DRIVE.heading(**errors)))


def receiver(name, turned=0, noise=0.0):
    fixes = corners(yaw=turned).fixes(noise=noise, wander=0)
    return Reference(name, ReferenceKind.GNSS, timeline(*fixes))


def own_track():
    return Reference('/imu', ReferenceKind.OWN_TRACK, timeline(*DRIVE.track(**EXACT)))


def judged(*references, own=(), has_gravity=False, options=None, **errors):
    heading = heading_of(DRIVE.heading(**EXACT, **errors), **options or {})
    findings = [Problem(code, State.DOUBTFUL, '') for code in own]
    return compare_all(heading, references, Report(findings, has_gravity=has_gravity))


@pytest.mark.parametrize(('others', 'own', 'words'), [
    ([], [], 'does not show which of /imu and /odom is right'),
    ([], [Code.RATE_UNIT], 'does not show'),
    ([], [Code.DRIFT], '/imu also has a fault of its own'),
    ([topic('/third')], [], 'as /third does, so the fault is probably in /odom'),
    ([receiver('/fix', 40)], [], 'as the course of /fix does, so the fault is probably in /odom'),
    ([topic('/third')], [Code.DRIFT], 'does not show'),
    ([topic('/copy', **EXACT)], [], 'does not show'),
    ([own_track()], [], 'does not show'),
    ([topic('/third', scale=2)], [], 'agree with each other, so the fault is probably in /imu'),
    ([topic('/third', scale=3)], [], 'does not show'),
    ([topic('/third', scale=2), topic('/fourth')], [], 'does not show'),
])
def test_which_is_right_is_said_only_if_something_else_tells(others, own, words):
    result = judged(topic('/odom', scale=2), *others, own=own)[0]
    assert codes(result) == [Code.SCALE] and words in result.notes[0]


def test_a_receiver_and_a_topic_can_support_each_other():
    for result in judged(receiver('/fix'), topic('/odom'), scale=-1):
        assert codes(result) == [Code.OPPOSITE] and 'probably in /imu' in result.notes[0]
    for result in judged(receiver('/fix'), receiver('/second'), scale=-1):
        assert 'does not show' in result.notes[0]


@pytest.mark.parametrize(('errors', 'is_told'), [({'scale': 1.3}, True), (EXACT, False)])
def test_two_references_can_agree_on_the_direction_alone(errors, is_told):
    first, second = judged(topic('/odom', **EXACT), topic('/other', **errors), scale=-1)
    assert (first.notes[0] == second.notes[0]) == is_told == ('probably in' in first.notes[0])


def test_only_a_receiver_shows_north():
    track, fix = judged(own_track(), receiver('/fix', 50), offset=20)
    assert (track.outcome, track.findings) == ('agrees', [])
    assert track.figures.offset_deg == pytest.approx(20, abs=0.1) and 'north' in track.notes[-1]
    assert fix.findings[0].fix == {'heading_offset_deg': 70} and 'compass' in fix.advice[-1]
    (alone,) = judged(own_track(), offset=20)
    assert alone.findings[0].fix == {'heading_offset_deg': 20} and len(alone.notes) == 1


def test_of_two_receivers_the_surer_gives_the_offset():
    noisy, exact = judged(receiver('/noisy', 34, noise=0.5), receiver('/exact', 30))
    assert noisy.findings == [] and exact.findings[0].fix == {'heading_offset_deg': 30}


@pytest.mark.parametrize('turned', [(0, 30), (30, 0), (30, 36), (0, 7)])
def test_two_receivers_that_differ_give_none(turned):
    results = judged(receiver('/first', turned[0], noise=0.3), receiver('/second', turned[1]))
    assert [(each.outcome, each.findings) for each in results] == [('undecided', [])] * 2


@pytest.mark.parametrize(('own', 'is_advised'), [
    (Code.MISPLACED, False), (Code.INVERSE, False), (Code.Z_DOWN, False), (Code.WRONG_UP, False),
    (Code.UNEXPLAINED, False), (Code.TILT, False), (Code.NOT_UNIT, False),
    (Code.RATE_UNIT, True), (Code.GYRO_AXES, True)])
def test_no_offset_is_advised_while_the_heading_may_be_misread(own, is_advised):
    (result,) = judged(receiver('/fix'), own=[own], offset=20)
    assert codes(result) == [Code.OFFSET] and bool(result.findings[0].fix) == is_advised


def test_an_offset_with_tare_holds_for_one_start():
    (result,) = judged(receiver('/fix'), options={'is_tared': True}, offset=20)
    assert result.advice[-1].startswith('With tare')


@pytest.mark.parametrize('course', [own_track, lambda: receiver('/fix')])
def test_no_offset_is_advised_while_another_topic_turns_the_other_way(course):
    found, other = judged(course(), topic('/odom', scale=-1), offset=20)
    assert (codes(found), codes(other)) == ([Code.OFFSET], [Code.OPPOSITE])
    assert found.findings[0].fix == {} and 'wrong way' in found.findings[0].text


def compass(*references, error=0, **options):
    """Judge a heading that reads 90 degrees less the yaw, and `error` more."""
    offset = 2 * DRIVE.yaw.mean() - 90 - error
    return judged(*references or [receiver('/fix')], scale=-1, offset=offset, **options)[0]


@pytest.mark.parametrize(('error', 'options', 'axes'), [
    (0, {'axes': 'enu'}, 'ned'), (-28, {'axes': 'enu'}, 'ned'), (10, {'axes': 'ned'}, 'enu'),
    (50, {'axes': 'enu', 'offset_deg': 25}, 'ned'),
    (-50, {'axes': 'enu', 'offset_deg': 25, 'convention': 'aviation'}, 'ned'),
    (32, {'axes': 'enu'}, None), (-90, {'axes': 'enu'}, None), (0, {'axes': 'nwu'}, None),
    (0, {'axes': 'enu', 'is_tared': True}, None), (0, {}, None)])
def test_a_compass_sent_as_yaw_gets_the_axes_that_make_it_true(error, options, axes):
    result = compass(error=error, options=options)
    assert codes(result) == [Code.OPPOSITE] and result.settings.get('axes') == axes
    advice = ' '.join(result.advice)
    assert ('needs axes ned' in advice) == (not axes and options.get('axes') == 'enu')


@pytest.mark.parametrize(('references', 'options'), [
    ([], {'has_gravity': True}), ([], {'own': [Code.INVERSE]}), ([own_track()], {}),
    ([receiver('/fix'), topic('/odom', scale=-1)], {})])
def test_but_not_where_those_axes_would_contradict_something_else(references, options):
    result = compass(*references, options={'axes': 'enu'}, **options)
    assert (codes(result), result.settings) == ([Code.OPPOSITE], {})
    assert 'axes' not in ' '.join(result.notes)


def test_a_heading_that_may_drift_from_its_own_gyro_is_the_first_suspect():
    own = Report(reasons={Reason.BIAS_OR_DRIFT: 'It slides.'})
    heading = heading_of(DRIVE.heading(**EXACT))
    (comparison,) = compare_all(heading, [topic('/odom', scale=1.5)], own)
    assert '/imu also has a fault of its own' in comparison.advice[0]
