"""A monitor that raises, or that is slow, takes nothing from the angles."""

import math

import pytest

from inputs import InlineWorker
from quat_euler_node.monitors.background import MAX_WAITING, BackgroundMonitor
from quat_euler_node.monitors.guard import Guard
from quat_euler_node.monitors.log import LogThrottle, log_lines
from quat_euler_node.monitors.monitor import Monitor
from quat_euler_node.problems import Code, Problem, State
from quat_euler_node.settings import Settings
from timeline import running


class Counter(Monitor):
    """Reports how many samples it has seen since a restart."""

    count = 0

    def observe(self, batch):
        self.count += len(batch)

    def restart(self):
        self.count = 0

    def problems(self, context):
        return [Problem(Code.SETTING_UNUSED, State.OK, 'Counted.', self.count)]

    def values(self):
        return {'counted': self.count}


@pytest.mark.parametrize('check', [True, False])
@pytest.mark.parametrize('in_background', [False, True])
@pytest.mark.parametrize('method', ['observe', 'restart', 'problems', 'values'])
def test_an_error_in_a_monitor_makes_the_input_doubtful_and_is_logged_once(
    guarded_errors, method, in_background, check,
):
    timeline, monitor, other = running(check=check), Counter(Settings()), Counter(Settings())
    wrapped = monitor
    if in_background:
        wrapped = BackgroundMonitor(monitor, InlineWorker())
    setattr(monitor, method, lambda *_: 1 / 0)
    timeline.input.pipeline.monitors += [wrapped, other]
    timeline.input.pipeline.restart()
    timeline.stream(1, 100).input.values()
    timeline.stream(10, 100).wait(0.2)
    assert (len(timeline.samples), timeline.status.state) == (1400, State.DOUBTFUL)
    assert other.count >= 1100
    assert 'has failed (ZeroDivisionError: division by zero)' in timeline.status.describe()
    throttle = LogThrottle()
    (line,) = [
        line for time, status in timeline.statuses
        for line in throttle.select(log_lines(status.problems), time) if 'Traceback' in line.text]
    assert line.level == 'error' and 'lambda *_: 1 / 0' in line.text
    assert 'Traceback' not in timeline.status.describe()
    guarded_errors.clear()


def test_a_guard_lets_a_signal_through():
    guard = Guard('This', State.OK)
    with pytest.raises(KeyboardInterrupt), guard:
        raise KeyboardInterrupt
    assert guard.problems() == []


def in_background():
    timeline, worker = running(), InlineWorker()
    timeline.wait(0.2).input.pipeline.monitors.append(
        BackgroundMonitor(Counter(Settings()), worker))
    return timeline, worker


def test_a_slow_monitor_still_sees_every_sample_and_restart_in_order():
    timeline, worker = in_background()
    worker.is_busy = True
    timeline.stream(2, 100).input.pipeline.restart()
    timeline.stream(3, 100).wait(0.2)
    assert timeline.value('counted') == 0
    worker.resume()
    timeline.wait(0.4)
    assert timeline.value('counted') == 300 and timeline.stayed_ok()
    assert [problem.count for problem in timeline.status.problems] == [300]


def test_a_monitor_that_is_too_far_behind_leaves_samples_out_and_says_so():
    timeline, worker = in_background()
    worker.is_busy, start = True, timeline.time
    timeline.stream(12, 100)
    worker.resume()
    timeline.stream(6, 100)
    assert timeline.times(Code.CHECK_BEHIND)[0] - start == pytest.approx(MAX_WAITING / 5, abs=0.5)
    assert timeline.states() == [State.OK, State.DOUBTFUL, State.OK]


@pytest.mark.parametrize('reading', [math.inf, -math.inf, math.nan, 1e308])
@pytest.mark.parametrize('field', ['gyro', 'force'])
def test_absurd_readings_give_no_error_and_no_warning(field, reading):
    timeline = running()
    for heading in 1, 2, 2:
        timeline.stream(3, 20, heading=heading, **{field: (reading, -reading, reading)})
    assert len(timeline.samples) == 480 and not timeline.times(Code.BUG)
