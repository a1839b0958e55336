"""Samples that are old when they arrive, and stamps from another clock."""

from itertools import count

from geometry_msgs.msg import Quaternion
import pytest
from rclpy.serialization import serialize_message

from inputs import reader
from quat_euler_node.messages.batch import Batch
from quat_euler_node.monitors.age import AgeMonitor
from quat_euler_node.monitors.monitor import Context
from quat_euler_node.problems import Code, State
from quat_euler_node.settings import Settings
from timeline import Timeline, running


def age(timeline):
    return float(timeline.value('age (s)'))


@pytest.mark.parametrize(('options', 'old', 'is_late'), [
    ({}, 0.02, False), ({}, 1.45, False), ({}, 1.55, True), ({}, 59, True), ({}, -1, False),
    ({'max_age': 0.1}, 0.09, False), ({'max_age': 0.1}, 0.11, True), ({'max_age': 6}, 5, False),
    ({'max_age': 'none'}, 50, False), ({'latched': True}, 50, False),
    ({'latched': True, 'max_age': 2}, 5, True), ({'simulated': True}, 5, True),
])
def test_a_sample_is_late_by_max_age(options, old, is_late):
    timeline = Timeline(**options).forget().stream(3, 100, age=old)
    assert timeline.states() == [State.LATE if is_late else State.OK]
    assert age(timeline) == pytest.approx(old, abs=0.011)


def test_the_message_gives_the_age_and_the_causes():
    text = Timeline().stream(1, 100, age=5).status.describe()
    assert text.startswith('late: Samples are up to 5.0 s old')
    assert all(words in text for words in ('queue', 'clocks', 'use_sim_time', 'max_age'))


def test_samples_that_come_ever_later_stay_late_beyond_a_minute():
    timeline, ages = running(rate=10), count(0, 0.05)
    timeline.stream(200, 10, lambda: {'age': next(ages)})
    assert timeline.states() == [State.OK, State.LATE]
    assert age(timeline) == pytest.approx(100, abs=0.3)


def test_a_stream_that_suddenly_lags_is_late_and_recovers():
    timeline = running().stream(3, 100, age=5)
    end = timeline.time
    assert timeline.stream(3, 100).states() == [State.LATE, State.OK]
    assert timeline.times(Code.LATE)[-1] - end == pytest.approx(1.5, abs=0.21)


def test_bursts_of_old_samples_stay_late_between_them():
    timeline = Timeline()
    for burst in range(5):
        timeline.wait(5)
        if burst == 2:
            timeline.forget()
        for n in range(50):
            timeline.send(age=4.9 - n / 10)
    assert timeline.states() == [State.LATE]
    assert age(timeline.wait(0.3)) == pytest.approx(4.9)


def test_a_slow_topic_is_not_late_while_it_waits_but_its_age_grows():
    timeline = running(10, 0.2).wait(0.2).forget().wait(4.2)
    assert timeline.stayed_ok() and age(timeline) == pytest.approx(4.3, abs=0.11)


@pytest.mark.parametrize('offset', [61, -61, 1_700_000_000 - 5])
def test_stamps_from_another_clock_have_no_age_and_only_silence_counts(offset):
    timeline = Timeline().forget().stream(3, 100, age=offset)
    assert timeline.stayed_ok() and timeline.value('age (s)') == 'unknown'
    assert timeline.wait(2).status.state is State.STALE


def test_stamps_that_begin_at_zero_are_from_another_clock_however_near():
    timeline = Timeline(simulated=True)
    timeline.ros = 30.0
    timeline.send(stamp=0.0).forget().stream(3, 100, age=30)
    assert timeline.stayed_ok() and timeline.value('age (s)') == 'unknown'


def test_zero_stamps_and_no_samples_have_no_age():
    assert Timeline().value('age (s)') == 'unknown'
    assert running().stream(1, 100, stamp=0.0).value('age (s)') == 'unknown'


def test_a_message_with_no_header_has_no_age():
    timeline = Timeline()
    timeline.input.topic.attach(reader(Quaternion, timeline.input.settings))
    timeline.input.topic.feed(serialize_message(Quaternion()))
    assert timeline.wait(1).value('age (s)') == 'unknown'
    assert timeline.input.last.stamp == (1_700_000_000, 20_000_000)


def test_a_clock_that_is_set_later_is_followed():
    timeline = Timeline().forget().stream(1, 100, age=3600).stream(1, 100, age=0.25)
    assert timeline.stayed_ok() and age(timeline) == pytest.approx(0.25, abs=0.011)
    assert Timeline().stream(1, 100, age=3600).stream(1, 100, age=2).value('age (s)') == 'unknown'


def test_a_driver_that_restarts_with_uptime_stamps_is_not_late():
    timeline = running().stream(2, 100, age=1_699_999_000)
    assert timeline.stayed_ok() and timeline.value('age (s)') == 'unknown'


@pytest.mark.parametrize('before', [0, 3])
@pytest.mark.parametrize('heading', [0, 90])  # with a step, the stray stamp starts a new series
def test_one_stray_old_stamp_does_not_hide_the_age(before, heading):
    timeline = Timeline(max_age=2, check=False).stream(before, 100, age=3)
    timeline.send(stamp=5.0, heading=heading).wait(0.2).stream(5, 100, age=3)
    assert timeline.status.state is State.LATE and age(timeline) == pytest.approx(3, abs=0.011)


@pytest.mark.parametrize('step', [2, 3600, 10 ** 8, -3600])
@pytest.mark.parametrize('phase', [0.0, 0.1, 0.19])
def test_a_step_of_the_clock_makes_no_sample_late(step, phase):
    timeline = running(3 + phase)
    timeline.ros += step
    timeline.stream(0.05, 100, age=step + 0.05).stream(3, 100)  # the first were on their way
    assert timeline.stayed_ok() and age(timeline) == pytest.approx(0, abs=0.011)


def test_a_looping_replay_with_its_clock_is_never_late():
    timeline = running(simulated=True)
    for _ in range(3):
        timeline.ros -= 10
        timeline.stream(10, 50)
    assert timeline.stayed_ok() and timeline.value('restarts') == 3


def test_a_restart_forgets_the_delays_before_it():
    timeline = running(max_age=0.5).send(age=0.9)
    timeline.input.pipeline.restart()
    assert timeline.wait(0.2).value('age (s)') == 'unknown'
    assert timeline.stream(1, 100).stayed_ok()


def test_a_sample_of_exactly_max_age_is_not_late():
    monitor, timeline = AgeMonitor(Settings(max_age=2.0)), Timeline().send(stamp=(100, 0))
    monitor.observe(Batch([timeline.input.last._replace(arrival=102.0)], None, 'enu'))
    assert list(monitor.problems(Context(102.0))) == [] and monitor.age == 2
