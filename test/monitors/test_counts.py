"""Drops, losses, lengths and restarts."""

import math

import pytest

from quat_euler_node.monitors.losses import LossMonitor
from quat_euler_node.monitors.monitor import Context
from quat_euler_node.problems import Code, State
from quat_euler_node.settings import Settings
from timeline import Timeline, packed_imu, running

ZERO, NAN, FLAGGED = {'q': (0, 0, 0, 0)}, {'q': (math.nan, 0, 0, 1)}, {'variances': (-1, 0, 0)}


def test_a_drop_is_shown_for_a_moment_and_stays_in_the_list():
    timeline = running().send(**ZERO).stream(3, 100)
    assert len(timeline.times(Code.ZERO)) == 8
    (problem,) = timeline.wait(0.2).status.problems
    assert (problem.state, problem.count) == (State.OK, 1)
    assert problem.text.startswith('orientation is all zeros (1 of 601 messages). The driver')


def test_a_drop_holds_for_as_long_as_nothing_valid_follows():
    timeline = Timeline(latched=True).send().send(**NAN).forget().wait(20)
    assert timeline.states() == [State.DROPPING]
    assert timeline.send().wait(0.2).status.state is State.OK


def test_an_old_cause_ends_while_another_goes_on():
    status = running().send(**NAN).stream(3, 100, **ZERO).status
    assert {p.code: p.state for p in status.problems} == {
        Code.NO_VALID_SAMPLE: State.DROPPING,
        Code.NOT_FINITE: State.OK, Code.ZERO: State.DROPPING}


def test_each_cause_has_its_key():
    timeline = Timeline().send().send(**ZERO).send(**NAN).send(**NAN).send(**FLAGGED)
    timeline.input.topic.feed(packed_imu()[:50])
    assert timeline.input.values().items() >= {
        'converted': 1, 'dropped': 5, 'dropped: zero': 1, 'dropped: non-finite': 2,
        'dropped: no orientation': 1, 'dropped: missing': 0, 'dropped: malformed': 1,
        'unanswered': 0, 'jumps': 0, 'tare (deg)': 'none', 'at pole': 'false'}.items()


def test_a_flagged_quaternion_that_changes_points_to_its_setting():
    timeline = Timeline().send(**FLAGGED).send(**FLAGGED).send(**FLAGGED, **ZERO)
    assert 'ignore_covariance_flag' not in timeline.wait(0.2).status.describe()
    for heading in range(1, 9):
        timeline.send(**FLAGGED, heading=heading)
    assert 'set ignore_covariance_flag' in timeline.wait(0.2).status.describe()
    assert len(timeline.input.counts.flagged) == 2
    assert 'ignore' not in timeline.send(**ZERO).wait(0.2).texts(Code.ZERO)[0]


@pytest.mark.parametrize(('length', 'count'), [
    (0.991, 0), (1.009, 0), (0.989, 1), (1.011, 1), (1e-200, 1), (1e200, 1)])
def test_a_length_that_is_off_is_converted_counted_and_noted(length, count):
    timeline = Timeline().send(q=(0, 0, 0.6 * length, 0.8 * length)).wait(0.2)
    assert timeline.samples[0].angles == pytest.approx((73.7398, 0, 0))
    assert timeline.value('length off by over 1%') == count
    assert [(p.code, p.state) for p in timeline.status.problems] == [
        (Code.NOT_NORMALIZED, State.OK)] * count


@pytest.mark.parametrize(('wrap', 'ticks'), [('continuous', 25), ('signed', 0)])
def test_a_restart_is_doubtful_only_for_continuous_angles(wrap, ticks):
    timeline = running(wrap=wrap).stream(8, 100, age=3600)
    assert len(timeline.times(Code.RESTARTED)) == pytest.approx(ticks, abs=ticks / 25)
    assert timeline.value('restarts') == 1


def test_losses_are_shown_for_a_moment_by_their_place():
    losses = {}
    monitor = LossMonitor(Settings(), lambda: losses)
    assert list(monitor.problems(Context(0))) == []
    assert monitor.values() == {'lost': 0, 'lost by middleware': 0}
    losses[Code.LOST_IN_QUEUE] = 1200
    (problem,) = monitor.problems(Context(1))
    assert (problem.state, problem.count) == (State.DROPPING, 1200) and '1,200' in problem.text
    losses[Code.LOST_IN_TRANSPORT] = 5
    assert [p.state for p in monitor.problems(Context(2.4))] == [State.DROPPING] * 2
    assert [p.state for p in monitor.problems(Context(2.6))] == [State.OK, State.DROPPING]
    assert monitor.values() == {'lost': 1205, 'lost by middleware': 5}


def of_length(length):
    return {'q': (0, 0, 0.6 * length, 0.8 * length)}


@pytest.mark.parametrize('rate', [2, 200])
@pytest.mark.parametrize(('first', 'second', 'is_doubted'), [
    (1, 1.11, True), (1, 1.09, False), (0.5, 0.45, True), (16384, 16384, False), (3, 1, True)])
def test_a_length_that_varies_by_a_tenth_is_a_doubt(rate, first, second, is_doubted):
    timeline = Timeline().stream(20 / rate, rate, **of_length(first))
    timeline.stream(20 / rate, rate, **of_length(second)).wait(0.2)
    ends = sorted([first, second])
    texts = {text.partition(': ')[2].partition('. ')[0] for text in timeline.texts(Code.NOT_UNIT)}
    assert texts == ({f'their length varies from {ends[0]} to {ends[1]}'} if is_doubted else set())
    assert (timeline.status.state is State.DOUBTFUL) == is_doubted


def test_a_damaged_sample_now_and_then_is_no_varying_length():
    timeline = running(rate=20)
    for _ in range(20):
        timeline.stream(0.1, 20, **of_length(3)).stream(0.5, 20, **of_length(1))
    assert not timeline.times(Code.NOT_UNIT)


def test_that_doubt_lasts_until_the_length_has_been_1_for_30_seconds():
    timeline = running(rate=5).stream(60, 5, **of_length(1.5))
    end = timeline.time
    timeline.stream(40, 5, **of_length(1))
    assert timeline.times(Code.NOT_UNIT)[-1] == pytest.approx(end + 30, abs=0.5)
