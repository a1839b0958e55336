"""Which source is at fault, and which offset is advised, with several references."""

import pytest

from drives import EXACT, codes, corners, heading_of, timeline
from quat_euler_node.checks.references.combine import compare_all
from quat_euler_node.checks.references.timelines import Reference, ReferenceKind
from quat_euler_node.problems import Code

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


def judged(*references, own=(), is_tared=False, **errors):
    heading = heading_of(DRIVE.heading(**EXACT, **errors), is_tared=is_tared)
    return compare_all(heading, references, set(own))


@pytest.mark.parametrize(('others', 'own', 'words'), [
    ([], [], 'does not show which of /imu and /odom is right'),
    ([], [Code.RATE_UNIT], 'does not show'),
    ([], [Code.DRIFT], '/imu also disagrees with its own gyro'),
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
    assert fix.findings[0].fix == {'heading_offset_deg': 70} and 'compass' in fix.notes[-1]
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
    (Code.RATE_UNIT, True), (Code.GYRO_AXES, True)])
def test_no_offset_is_advised_beside_a_setting_that_changes_the_heading(own, is_advised):
    (result,) = judged(receiver('/fix'), own=[own], offset=20)
    assert codes(result) == [Code.OFFSET] and bool(result.findings[0].fix) == is_advised


def test_an_offset_with_tare_holds_for_one_start():
    (result,) = judged(receiver('/fix'), is_tared=True, offset=20)
    assert result.notes[-1].startswith('With tare')
