"""Series, batches, tares and rates, on a fake clock."""

from itertools import count, cycle
import math

import pytest
from rclpy.serialization import serialize_message
from sensor_msgs.msg import Imu

from inputs import FakeClock, make_input, reader
from quat_euler_node import quaternion_from_euler
from quat_euler_node.monitors.monitor import Context, Monitor
from quat_euler_node.pipeline.calibration import Calibration
from quat_euler_node.pipeline.input import Input
from quat_euler_node.pipeline.pipeline import MAX_BATCH_BYTES, MAX_BATCH_SAMPLES
from quat_euler_node.problems import Code, Problem, State
from quat_euler_node.settings import SettingError, Settings
from samples import transform
from timeline import Timeline, packed_imu, running


def headings(timeline):
    return [round(sample.angles[0], 6) for sample in timeline.samples]


class Spy(Monitor):

    def __init__(self):
        self.calls = []

    def observe(self, batch):
        self.calls.append(len(batch))

    def restart(self):
        self.calls.append('restart')

    def finish(self):
        self.calls.append('finish')


def spied(*messages):
    spy = Spy()
    source = Input(Settings(), id, FakeClock())
    source.pipeline.monitors.append(spy)
    source.topic.attach(reader(Imu, source.settings))
    for message in messages:
        source.topic.feed(message)
    source.finish()
    return spy.calls


def test_a_batch_is_bounded_in_samples_and_in_bytes():
    assert spied(*[packed_imu()] * (MAX_BATCH_SAMPLES + 3)) == [MAX_BATCH_SAMPLES, 3, 'finish']
    assert spied(*[packed_imu(frame='a' * (MAX_BATCH_BYTES // 3))] * 7) == [3, 3, 1, 'finish']


@pytest.mark.parametrize(('stamps', 'calls'), [
    ([5, 6, 4.9, 5], [3, 'restart', 1]),
    ([5, 6, 5, 4.2, 7], [5]),
    ([5, 0, 6], [3]),
    ([4, 5, 0, 1, 0, 2], [5, 'restart', 1]),
    ([-5, -4, -9, -8], [3, 'restart', 1]),
    ([5, 5.1, 7.2, 5.3, 5.4], [5]),  # one stamp is ahead
    ([5, 5.1, 1, 5.3, 2, 5.5], [6]),  # single stamps are old
])
def test_stamps_that_go_back_by_over_a_second_and_stay_there_start_a_new_series(stamps, calls):
    assert spied(*map(packed_imu, stamps)) == [*calls, 'finish']


@pytest.mark.parametrize(('samples', 'expected'), [
    ([(1, 20), (2, 21)], [20, 21]),
    ([(1, 190), (2, 191)], [190, -169]),  # with no step, only the second stamp tells
    ([(1, 191), (7, 192)], [191, 192]),
    ([(9, 191), (7, 192), (7.5, 193)], [191, 192, 193]),
])
def test_a_new_series_has_no_revolutions_but_a_stray_stamp_keeps_them(samples, expected):
    timeline = Timeline(wrap='continuous')
    for stamp, heading in (4, 0), (5, 170), (6, 190), *samples:
        timeline.send(stamp=stamp, heading=heading)
    assert headings(timeline) == [0, 170, 190, *expected]


def test_with_no_stamps_it_is_the_arrivals_that_go_back():
    spy, clock = Spy(), FakeClock()
    source = Input(Settings(), id, clock)
    source.pipeline.monitors.append(spy)
    source.topic.attach(reader(Imu, source.settings))
    for clock.time in 8, 9, 3, 4:
        source.topic.feed(packed_imu())
    assert spy.calls == [3, 'restart']


def test_a_new_type_starts_a_new_batch():
    spy = Spy()
    source = Input(Settings(), id, FakeClock())
    source.pipeline.monitors.append(spy)
    for _ in range(2):
        source.topic.attach(reader(Imu, source.settings))
        source.topic.feed(packed_imu())
    source.review(Context(0))
    assert spy.calls == [1, 1]


def test_only_the_first_valid_sample_is_tared():
    timeline = Timeline(tare=True, heading_offset_deg=5).send(q=(0, 0, 0, 0))
    assert headings(timeline.send(heading=40).send(heading=70)) == [5, 35]
    assert timeline.value('tare (deg)') == '-40'


def test_a_tare_drops_the_revolutions():
    timeline, turning = Timeline(wrap='continuous'), count(0, 43)
    timeline.stream(1.1, 10, lambda: {'heading': next(turning)}).input.tare()
    assert headings(timeline.send(heading=431))[-2:] == [430, 1]


@pytest.mark.parametrize('convention', ['hab', 'aviation', 'rpy'])
def test_a_tared_heading_reads_zero_and_never_360(convention):
    for heading in range(-179, 180, 7):
        timeline = Timeline(tare=True, convention=convention, wrap='positive')
        assert max(map(abs, timeline.send(heading=heading + 0.1).samples[0].angles)) < 1e-9


@pytest.mark.parametrize(('convention', 'column'), [('hab', 0), ('aviation', 0), ('rpy', 2)])
@pytest.mark.parametrize(('attitude', 'tolerance'), [
    (80, 1e-11), (89.9, 1e-9), (-89.999, 1e-7), (90, 1e-11)])
def test_nor_does_it_near_a_pole(convention, column, attitude, tolerance):
    settings = Settings(convention=convention, wrap='positive', degrees=True)
    for heading in range(-179, 180, 31):
        calibration = Calibration(settings)
        q = quaternion_from_euler((heading + 0.1, attitude, 25), degrees=True)
        calibration.tare(q)
        assert 0 <= calibration.converter(q)[column] < tolerance


def test_a_second_tare_replaces_the_first():
    timeline = Timeline(tare=True).send(heading=40).send(heading=100).wait(0.2)
    timeline.input.tare()
    assert headings(timeline.send(heading=101))[-1] == 1


@pytest.mark.parametrize(('make', 'reason'), [
    (lambda: Timeline(), 'no sample has come'),
    (lambda: running(convention='sxyz'), 'sxyz has no heading'),
    (lambda: running().wait(2), r'not known now \(stale'),
    (lambda: running().stream(0.5, 100, q=(0, 0, 0, 0)), r'not known now \(dropping'),
])
def test_a_tare_needs_a_heading(make, reason):
    with pytest.raises(SettingError, match=reason):
        make().input.tare()


def test_a_tare_works_among_drops_in_a_pause_and_right_after_the_first_sample():
    among_drops = running().send(heading=10).send(q=(0, 0, 0, 0)).wait(0.2)
    paused = running(simulated=True).send(heading=10)
    paused.speed = 0
    for timeline in among_drops, paused.wait(5), Timeline().wait(3).send(heading=10):
        timeline.input.tare()
        assert timeline.value('tare (deg)') == '-10'


def change(timeline, **values):
    timeline.input.calibration.set_settings(timeline.input.settings.updated(values))
    return timeline.wait(1)


def test_a_latched_output_follows_a_tare_an_offset_and_a_mount():
    timeline = Timeline(latched=True).send(heading=40).wait(5)
    timeline.input.tare()
    change(change(timeline.wait(1), heading_offset_deg=5), mount_rpy_deg=[0, 0, 20])
    change(timeline, mount_rpy_deg=[0, 0, 20])
    assert headings(timeline) == [40, 0, 5, -15]
    assert timeline.value('converted') == 1
    assert {sample.stamp for sample in timeline.samples} == {timeline.samples[0].stamp}


def test_no_other_sample_is_published_twice():
    for timeline in running(), running(latched=True):
        assert len(change(timeline, heading_offset_deg=5).samples) == 300
    assert headings(timeline.wait(1))[-2:] == [0, 5]  # but a latched stream that has stopped is


@pytest.mark.parametrize(('values', 'default', 'axes'), [
    ({}, 'ned', 'ned'), ({'axes': 'y_up'}, 'ned', 'y_up'),
    ({'body_frame': 'b'}, 'ned', 'ned/flu')])
def test_the_axes_in_use(values, default, axes):
    calibration = Calibration(Settings(**values))
    calibration.set_default_axes(default)
    assert calibration.axes == calibration.converter.settings.axes == axes


def rates(stamp_of, rate=100, seconds=3, **values):
    """Return the rates of heading for a turn at 20 deg/s, given each sample's stamp."""
    timeline, found = Timeline(rates_from='quaternion', **values), []
    for n in range(seconds * rate):
        timeline.wait(1 / rate).send(stamp=stamp_of(n / rate), heading=20 * n / rate)
        found.append(timeline.input.rates(timeline.input.last))
    return [each[0] for each in found if each]


@pytest.mark.parametrize(('values', 'expected'), [({}, 20), ({'inverse': True}, -20)])
def test_rates_come_from_the_stamps_and_their_nanoseconds(values, expected):
    assert rates(lambda time: 7 + time, **values) == pytest.approx([expected] * 299)


def test_rates_go_by_the_stamps_of_a_slow_simulation():
    assert rates(lambda time: 7 + time / 50) == pytest.approx([1000] * 299)


@pytest.mark.parametrize('rate', [4, 100])
@pytest.mark.parametrize('stamp_of', [
    lambda time: 0.0,
    lambda time: (7 + int(time), 0),
    lambda time: (7 + int(time), round(time % 1 * 1e3)),
    lambda time: (7 + int(time), round(time % 1 * 1e6)),
], ids=['zero', 'whole seconds', 'milliseconds', 'microseconds'])
def test_stamps_that_cannot_be_right_give_no_rates(stamp_of, rate):
    assert rates(stamp_of, rate, check=False) == []


def test_stamps_that_are_bunched_give_no_rate():
    timeline = Timeline(rates_from='quaternion').send(stamp=7.0).send(stamp=7.00005, heading=1)
    assert timeline.input.rates(timeline.input.last) is None


def test_no_rates_come_while_the_stamps_are_in_doubt():
    timeline = Timeline(rates_from='quaternion').send(stamp=7.0).send(stamp=8.0, heading=3)
    source = timeline.input
    assert source.rates(source.last) == pytest.approx((3, 0, 0))
    source.review(Context(500), [Problem(Code.STAMPS, State.DOUBTFUL, '')])
    assert source.rates(source.last) is None


def test_rates_come_from_the_gyro_by_default():
    source = Timeline().send(gyro=(0, 0, math.radians(5))).input
    assert source.rates(source.last) == pytest.approx((5, 0, 0))


def test_an_input_stays_silent_until_any_sample_comes():
    timeline = running()
    assert not timeline.wait(1).input.stays_silent and timeline.wait(1).input.stays_silent
    assert not timeline.send(q=(0, 0, 0, 0)).input.stays_silent


def test_a_pole_shows():
    assert Timeline().send(q=(0, 0.5**0.5, 0, 0.5**0.5)).value('at pole') == 'true'


def test_a_source_may_decide_on_restarts_itself():
    timeline = Timeline(wrap='continuous')
    timeline.input.pipeline.finds_restarts = False
    timeline.send(stamp=9, heading=170).send(stamp=1, heading=190).input.pipeline.restart()
    assert headings(timeline.send(stamp=2, heading=190)) == [170, 190, -170]
    assert timeline.value('restarts') == 1


def test_rates_from_the_quaternion_have_all_three_axes():
    timeline = Timeline(rates_from='quaternion').send(stamp=7.0)
    q = quaternion_from_euler((0.01, 0.02, 0.03), degrees=True)
    source = timeline.send(stamp=7.5, q=q).input
    assert source.rates(source.last) == pytest.approx((0.02, 0.04, 0.06), rel=1e-3)


@pytest.mark.parametrize(('values', 'state'), [
    ({'child_frame': 'a'}, None), ({'child_frame': 'b'}, State.MISCONFIGURED),
    ({'child_frame': 'b', 'max_age': 'none'}, State.WAITING),
    ({'max_age': 'none'}, State.MISCONFIGURED),
])
def test_a_name_that_never_appears_is_an_error_unless_it_may_yet_be_detected(tf2, values, state):
    source = make_input(tf2.TFMessage, **values)
    assert source.explain_silence() is None
    source.topic.feed(serialize_message(tf2.TFMessage(transforms=[transform('a')])))
    problem = source.explain_silence()
    assert (problem and (problem.code, problem.state)) == (state and (Code.NAME_NOT_FOUND, state))


class Collector(Monitor):

    def __init__(self):
        self.batches = []

    def observe(self, batch):
        self.batches.append(batch)


@pytest.mark.parametrize('rate', [10, 400, 4000])
def test_a_monitor_sees_every_sample_at_any_rate(rate):
    timeline, collector = Timeline(), Collector()
    timeline.input.pipeline.monitors.append(collector)
    timeline.stream(1, rate).wait(0.2)
    assert [sample for batch in collector.batches for sample in batch.samples] == timeline.samples
    assert sum(len(batch.angles) for batch in collector.batches) == rate


def test_a_fast_input_is_judged_like_any_other():
    headings = cycle([0, 40])
    timeline = running(1, 1000).stream(1, 1000, lambda: {'heading': next(headings)})
    assert timeline.times(Code.ALTERNATING) and timeline.value('rate (Hz)') == '1000.0'
