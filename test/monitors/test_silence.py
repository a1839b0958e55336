"""When silence is stale, waiting, paused, or no fault at all."""

import pytest

from quat_euler_node.monitors.arrivals import ArrivalHistory
from quat_euler_node.monitors.monitor import Context
from quat_euler_node.monitors.silence import SilenceMonitor
from quat_euler_node.problems import Code, Problem, State
from quat_euler_node.settings import Settings
from timeline import Timeline, running


def stale_after(timeline, wait=40):
    start = timeline.time
    return timeline.forget().wait(wait).times(Code.SILENT)[0] - start


def test_from_no_publisher_to_a_stream_and_back():
    timeline = Timeline(publishers=0).wait(5)
    assert timeline.status.describe() == 'waiting for a publisher'
    timeline.publishers = 1
    assert 'has sent no sample yet' in timeline.wait(1.2).status.describe()
    (problem,) = timeline.wait(0.6).status.problems
    assert (problem.code, problem.state) == (Code.NO_SAMPLE_YET, State.STALE)
    assert 'no sample came for 1.8 s' in problem.text and 'stopped' not in problem.text
    timeline.stream(1, 50).publishers = 0
    assert timeline.wait(5).status.describe() == (
        'waiting for a publisher: The input has stopped: its publisher is gone.')
    timeline.publishers = 1
    assert timeline.wait(1).status.problems[0].code is Code.NO_SAMPLE_YET
    assert timeline.states() == [State.WAITING, State.STALE, State.OK, State.WAITING]


@pytest.mark.parametrize(('rate', 'timeout'), [(100, 1.5), (2.5, 1.5), (1, 3), (0.2, 15)])
def test_a_stream_is_stale_after_one_and_a_half_seconds_or_three_periods(rate, timeout):
    timeline = running(5 / min(rate, 2.5), rate)
    assert timeout < stale_after(timeline) < timeout + 0.21
    assert 'set max_age to none' in timeline.status.describe()
    assert timeline.value('rate (Hz)') == '0.0'


def test_a_slow_stream_is_ok_once_its_period_is_known():
    assert running(10, 0.2).wait(0.2).forget().stream(60, 0.2).stayed_ok()


def test_one_outage_does_not_make_a_stream_slow():
    assert stale_after(running().wait(30).send()) < 1.71


@pytest.mark.parametrize('latched', [False, True])
@pytest.mark.parametrize('max_age', [0.3, 4])
def test_max_age_in_seconds_is_the_timeout_latched_or_not(max_age, latched):
    timeline = running(rate=5, latched=latched, max_age=max_age)
    assert max_age < stale_after(timeline) < max_age + 0.21
    assert 'longer than max_age' in timeline.status.describe()


def test_with_max_age_none_events_are_ok_however_they_come():
    timeline = Timeline(max_age='none').wait(20)
    assert timeline.states() == [State.WAITING]
    timeline.send().forget()
    for pause in 0.7, 3, 100:
        timeline.wait(pause).stream(4, 30, age=0.1).stream(10, 1)
    assert timeline.stayed_ok() and timeline.value('gaps') == 0


@pytest.mark.parametrize('rate', [1, 5, 9])
def test_a_latched_input_under_ten_hertz_may_fall_silent(rate):
    timeline = running(6, rate, latched=True).wait(60).stream(2, rate).wait(5)
    assert timeline.stayed_ok() and timeline.value('rate (Hz)') == '0.0'


def test_the_history_of_a_latched_publisher_is_no_stream():
    timeline = Timeline(latched=True)
    for _ in range(100):
        timeline.send()
    assert timeline.forget().wait(1).stream(3, 5).wait(30).stayed_ok()


@pytest.mark.parametrize('rate', [10, 100])
def test_a_latched_stream_goes_stale_and_is_judged_anew_with_a_new_publisher(rate):
    timeline = running(rate=rate, latched=True)
    assert 1.5 < stale_after(timeline) < 1.71
    assert 1.5 < stale_after(timeline.send()) < 1.71
    timeline.publishers = 0
    timeline.wait(1).publishers = 1
    assert timeline.wait(1).send().forget().wait(30).stayed_ok()


def test_a_latched_sample_outlives_a_new_match():
    timeline = Timeline(latched=True).send().wait(1)
    timeline.publishers = 0
    timeline.wait(1).publishers = 1
    assert timeline.forget().wait(10).stayed_ok()


def test_a_silence_that_ends_between_two_ticks_is_reported_once():
    timeline = running(max_age=0.05).wait(0.02).send().wait(0.06).send().stream(1, 100)
    assert timeline.states() == [State.STALE, State.OK]
    assert len(timeline.times(Code.SILENT)) == 1
    assert running(max_age=0.05).wait(0.04).send().stream(1, 100).stayed_ok()


def test_a_silence_that_was_reported_is_not_reported_again_as_it_ends():
    timeline = running(4, 1).wait(5).send().forget()
    assert timeline.wait(0.5).stayed_ok()


def test_invalid_samples_are_no_silence():
    timeline = running().stream(5, 100, q=(0, 0, 0, 0))
    assert timeline.states() == [State.DROPPING] and timeline.value('gaps') == 0


def test_the_nodes_own_stall_is_no_silence():
    timeline = running().wait(5, ticks=False).wait(0.1).stream(1, 100)
    assert timeline.states() == [State.STALLED] and timeline.value('gaps') == 0


def test_silence_counts_in_simulated_time():
    timeline = running(simulated=True)
    timeline.speed = 0.1
    assert 15 < stale_after(timeline) < 15.21


def test_a_paused_simulation_is_paused_and_no_gap():
    timeline = running(simulated=True)
    start, timeline.speed = timeline.time, 0
    assert 1.5 < timeline.wait(60).times(Code.SIMULATION_PAUSED)[0] - start < 1.91
    assert timeline.value('rate (Hz)') == '0.0'
    timeline.speed = 1
    assert timeline.stream(3, 100).states() == [State.OK, State.PAUSED, State.OK]
    assert timeline.value('gaps') == 0


def test_a_latched_input_is_ok_in_a_paused_simulation():
    timeline = Timeline(simulated=True, latched=True).send().forget()
    timeline.speed = 0
    assert timeline.wait(10).stayed_ok()


@pytest.mark.parametrize(('max_age', 'state', 'later'), [
    ('auto', State.MISCONFIGURED, State.MISCONFIGURED), ('auto', State.STALE, State.STALE),
    ('none', State.MISCONFIGURED, State.MISCONFIGURED), ('none', State.STALE, State.WAITING),
])
def test_a_sources_reason_is_only_waiting_at_first(max_age, state, later):
    settings = Settings().updated({'max_age': max_age})
    arrivals, reason = ArrivalHistory(settings), Problem(Code.TF_LOOP, state, 'Why.')
    monitor = SilenceMonitor(settings, arrivals, lambda: reason)

    def review(now, **facts):
        arrivals.update(Context(now, **facts))
        return monitor.problems(Context(now, **facts))

    waiting = [Problem(Code.TF_LOOP, State.WAITING, 'Why.')]
    assert review(0, is_matched=False) == review(9, is_matched=False) == review(10.4) == waiting
    assert review(10.6) == [Problem(Code.TF_LOOP, later, 'Why.')]


def test_a_pause_also_gives_the_sources_reason():
    arrivals = ArrivalHistory(Settings())
    reason = Problem(Code.TF_LOOP, State.STALE, 'X.')
    monitor = SilenceMonitor(Settings(), arrivals, lambda: reason)
    for wall in 0, 2:
        context = Context(0, is_paused=True, wall_offset=wall)
        arrivals.update(context)
        (problem,) = monitor.problems(context)
    assert problem.state is State.PAUSED and problem.text.endswith('running? X.')


def test_a_silence_that_a_source_has_explained_is_no_error_as_it_ends():
    arrivals, reason = ArrivalHistory(Settings()), Problem(Code.LATE, State.LATE, 'A slow link.')
    monitor, found = SilenceMonitor(Settings(), arrivals, lambda: reason), []
    for now, has_sample in (0, True), (2, False), (5, True):
        if has_sample:
            arrivals.add(now)
        arrivals.update(Context(now))
        found.append(monitor.problems(Context(now)))
    assert found == [[], [reason], []]
