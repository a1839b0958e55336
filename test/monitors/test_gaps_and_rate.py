"""Gaps in a steady stream, its rate, and a fall in that."""

import random

import pytest

from quat_euler_node.problems import Code, State
from timeline import Timeline, running


@pytest.mark.parametrize(('rate', 'silence', 'gaps'), [
    (100, 0.48, 0), (100, 0.52, 1), (100, 1.4, 1), (100, 7, 1), (10, 0.95, 0), (10, 1.05, 1),
    (1, 9.5, 0), (1, 10.5, 1),
])
def test_a_gap_is_over_half_a_second_and_ten_periods(rate, silence, gaps):
    timeline = running(6, rate).wait(silence - 0.001).send().stream(3, rate)
    assert timeline.value('gaps') == gaps
    assert timeline.value('longest gap (s)') == f'{silence * gaps:.1f}'
    assert timeline.status.state is State.OK
    assert len(timeline.times(Code.GAP)) == 8 * gaps
    assert all(f'gap of {silence:.1f} s (1 so far)' in text for text in timeline.texts(Code.GAP))


@pytest.mark.parametrize('silence', [0.6, 1.4, 1.6, 2.2])
def test_a_driver_that_falls_silent_every_three_seconds(silence):
    timeline = running()
    for _ in range(10):
        timeline.wait(silence).stream(3 - silence, 100)
    assert timeline.value('gaps') == 10 and not timeline.times(Code.RATE_FELL)
    assert timeline.states().count(State.STALE) == 10 * (silence > 1.5)


def test_the_longest_gap_stays_and_the_text_gives_the_last():
    timeline = running().wait(1.2).stream(1, 100).wait(0.7).stream(1, 100)
    assert timeline.value('longest gap (s)') == '1.2'
    assert 'gap of 0.7 s (2 so far)' in timeline.status.describe()


@pytest.mark.parametrize('interval', [0.1, 0.3, 0.45, 0.7, 1.2])
def test_bursts_are_no_gaps(interval):
    timeline, rng = Timeline(), random.Random(0)
    for _ in range(30):
        seconds = interval * rng.uniform(0.8, 1.2)
        timeline.wait(seconds)
        for _ in range(round(100 * seconds)):
            timeline.wait(0.0001).send()
    assert timeline.value('gaps') == 0 and timeline.states()[-1:] == [State.OK]
    assert State.DROPPING not in timeline.states()


@pytest.mark.parametrize(('caught_up', 'gaps'), [(100, 0), (45, 0), (35, 1)])
def test_samples_that_were_only_held_up_make_no_gap(caught_up, gaps):
    timeline = running().wait(1)
    for _ in range(caught_up):
        timeline.send()
    assert timeline.stream(2, 100).value('gaps') == gaps


def test_jitter_makes_no_gap_and_no_fall():
    timeline, rng = running(), random.Random(0)
    for _ in range(3000):
        timeline.wait(rng.expovariate(100)).send()
    assert timeline.stayed_ok()


@pytest.mark.parametrize(('seconds', 'gaps'), [(0.3, 0), (0.5, 1)])
def test_a_stream_must_first_be_steady(seconds, gaps):
    assert Timeline().stream(seconds, 100).wait(1).stream(1, 100).value('gaps') == gaps


@pytest.mark.parametrize(('blocked', 'silent', 'gaps'), [(0.55, 0, 0), (0.4, 1, 1)])
def test_only_the_time_in_which_the_node_listened_counts(blocked, silent, gaps):
    timeline = running().wait(blocked, ticks=False).wait(silent + 0.001).stream(1, 100)
    assert timeline.value('gaps') == gaps


@pytest.mark.parametrize('rate', [0.5, 10, 200])
def test_the_rate_is_shown(rate):
    assert float(running(10, rate).wait(0.001).value('rate (Hz)')) == pytest.approx(rate, rel=0.01)


def test_the_rate_is_per_real_second_and_follows_a_change():
    timeline = running(simulated=True)
    timeline.speed = 0.5
    assert timeline.stream(2.4, 50).value('rate (Hz)') == '50.0'
    timeline.publishers = 0
    assert timeline.wait(0.5).value('rate (Hz)') == '0.0'


def test_a_fall_is_a_warning_for_thirty_seconds():
    timeline = running(5, 200)
    start = timeline.time
    times = timeline.stream(60, 5).times(Code.RATE_FELL)
    assert times[0] - start < 1.5 and times[-1] - times[0] == pytest.approx(29.9, abs=0.15)
    assert timeline.states() == [State.OK, State.DROPPING, State.OK]
    assert 'from 200.0 Hz to 5.0 Hz' in timeline.texts(Code.RATE_FELL)[-1]
    assert timeline.forget().stream(20, 1).times(Code.RATE_FELL)


@pytest.mark.parametrize(('rate', 'falls'), [(26, False), (24, True)])
def test_a_fall_is_to_below_a_quarter(rate, falls):
    assert bool(running().stream(5, rate).times(Code.RATE_FELL)) == falls


def test_the_first_warning_has_the_new_rate():
    assert 'to 1.0 Hz' in running(3.1, 50).stream(9, 1).texts(Code.RATE_FELL)[0]


def test_a_fall_in_steps_is_measured_from_the_top():
    assert running().stream(5, 50).stream(5, 30).stream(5, 20).times(Code.RATE_FELL)


def test_a_rate_that_recovers_is_ok_at_once_and_can_fall_again():
    timeline = running().stream(20, 10).stream(1, 100)
    assert timeline.status.state is State.OK
    assert timeline.stream(20, 10).status.problems[0].code is Code.RATE_FELL


def test_a_rate_that_was_never_steady_cannot_fall():
    timeline = Timeline()
    for _ in range(10):
        timeline.stream(0.6, 300).stream(0.6, 100)
    assert not timeline.stream(5, 20).times(Code.RATE_FELL)
    assert not Timeline().stream(1.5, 200).stream(5, 20).times(Code.RATE_FELL)


def test_a_slower_simulation_is_no_fall():
    timeline = running(simulated=True)
    timeline.speed = 0.1
    assert timeline.stream(30, 10).stayed_ok()


def test_a_gap_is_judged_by_the_period_of_the_last_seconds():
    assert running(200, 5).stream(6, 100).wait(0.6).stream(1, 100).value('gaps') == 1
