"""The node's stalls, and simulated time."""

import pytest

from quat_euler_node.monitors.clock import LiveClock
from quat_euler_node.monitors.monitor import Context
from quat_euler_node.problems import Code
from timeline import Timeline, running


def stall(timeline, seconds):
    """Block the node so that this long passes between two ticks."""
    timeline.wait(timeline.clock.wall - 500 + seconds - timeline.time, ticks=False)
    return timeline.wait(1e-6)


@pytest.mark.parametrize(('seconds', 'stalls'), [(0.58, 0), (0.62, 1)])
def test_a_short_delay_is_no_stall(seconds, stalls):
    assert stall(running(), seconds).clock.stalls == stalls


def test_a_stall_is_timed_and_shown_for_five_seconds():
    timeline = stall(running(), 3)
    times = timeline.stream(8, 100).times(Code.NODE_STALLED)
    assert times[-1] - times[0] == pytest.approx(4.9, abs=0.11)
    assert timeline.texts(Code.NODE_STALLED)[0] == (
        'The node stalled for 2.9 s: it was blocked, paused or given no CPU. Advice.')
    stall(timeline, 1)
    assert (timeline.clock.stalls, timeline.clock.longest_stall) == (2, pytest.approx(2.9))
    assert timeline.clock.problems()[0].count == 2


@pytest.mark.parametrize(('cpu', 'is_busy'), [(1.4, False), (1.5, True)])
def test_a_stall_with_the_cpu_in_use_is_called_busy(cpu, is_busy):
    timeline = Timeline()
    timeline.cpu = 100
    timeline.stream(1, 100).cpu += cpu
    assert ('it was busy' in stall(timeline, 3).status.describe()) == is_busy


def test_the_advice_is_not_worked_out_before_a_stall_because_that_costs_memory():
    timeline, calls = Timeline(), []
    clock = LiveClock(int, bool, lambda: calls.append('advice'), lambda: timeline.time, float)
    for seconds, expected in (0.2, []), (3, ['advice']):
        timeline.wait(seconds)
        clock.tick(is_working=True)
        assert calls == expected


def test_a_stall_before_any_sample_does_not_matter():
    assert stall(Timeline(), 3).clock.stalls == 0


def test_simulated_time_starts_with_the_clock_and_never_runs_backwards():
    timeline = Timeline(simulated=True)
    clock, start, readings = timeline.clock, timeline.clock.now(), []
    for timeline.ros in 0, 0, 1000, 1002, 5, 6:
        readings.append(clock.now() - start)
    assert readings == pytest.approx([0, 0, 0, 2, 2, 3])
    assert clock.stamp() == (6, 0)


def test_simulated_time_stands_still_after_a_second():
    timeline = Timeline(simulated=True)
    timeline.wait(0.385).speed = 0
    assert not timeline.wait(0.9).clock.is_paused and timeline.wait(0.4).clock.is_paused
    context = timeline.clock.context(1, True, False)
    assert context.wall == timeline.clock.wall
    assert context.now + context.ros_offset == pytest.approx(timeline.ros, abs=1e-5)


def test_silence_leaves_out_the_times_of_being_blocked():
    context = Context(20, blocked=[(0, 2), (4, 5), (9, 12), (15, 16)])
    assert context.silence(1, 10) == 6


def test_only_the_latest_times_of_being_blocked_are_kept():
    timeline = Timeline()
    stall(timeline, 0.29)
    assert not timeline.clock.context(1, True, False).blocked
    for _ in range(30):
        stall(timeline, 0.31)
    assert len(timeline.clock.context(1, True, False).blocked) == 20
