"""`relative_to` on a fake clock, against rotation matrices."""

import numpy as np
import pytest
from sensor_msgs.msg import Imu
from transforms3d.euler import euler2mat
from transforms3d.quaternions import mat2quat

from inputs import FakeClock, reader
from quat_euler_node.frames.time_cache import MAX_TRANSFORMS
from quat_euler_node.monitors.monitor import Context
from quat_euler_node.pipeline.building import build_inputs
from quat_euler_node.pipeline.live import LiveInput
from quat_euler_node.pipeline.respawn import FRESH, RespawnFile
from quat_euler_node.problems import Code, State
from quat_euler_node.ros.outputs.signs import heading_zero
from quat_euler_node.settings import SettingError, Settings
from timeline import packed_imu

START = 1000.0
NED, FRD = np.array([[0, 1, 0], [1, 0, 0], [0, 0, -1]]), np.diag([1, -1, -1])


def rotation(yaw=0, pitch=0, roll=0):
    return euler2mat(*np.radians([roll, pitch, yaw]))


def turning(time):
    """Return a vehicle that turns at 90°/s on a slope."""
    return rotation(0, 15, 10) @ rotation(90 * (time - START))


def hitched(time):
    return turning(time) @ rotation(30)


def level(yaw):
    return lambda _: rotation(yaw)


def near(*expected):
    return pytest.approx(expected, abs=1e-6)


class Vehicle:
    """Some sources. By default, the trailer is relative to the tractor."""

    def __init__(self, tractor=(), others=(), **trailer):
        given = {
            'trailer': {'relative_to': 'tractor', **trailer}, 'tractor': dict(tractor),
            **dict(others)}
        sources = {
            name: Settings().updated({'degrees': True, 'topic': f'/{name}/imu', **values})
            for name, values in given.items()}
        self.clock, self.inputs, self.samples, self.states = FakeClock(START), {}, {}, set()
        self.latched, self.gone, self.stamps = set(), set(), {}
        build_inputs(sources, sources, self._create, lambda topic: '/' + topic.lstrip('/'))
        self.trailer, self.results = self.inputs['trailer'], self.samples['trailer']
        self._step = 0
        self.review()

    def _create(self, name, settings):
        assert name not in self.inputs
        self.samples[name] = []
        self.inputs[name] = source = LiveInput(settings, self.samples[name].append, self.clock)
        source.topic.attach(reader(Imu, settings))
        return source

    def send(self, name, matrix, stamp=None, **fields):
        if stamp is None:
            stamp = self.stamps.get(name, float)(self.clock.time)
        q = tuple(np.roll(mat2quat(matrix), -1))
        self.inputs[name].topic.feed(packed_imu(stamp, q=q, frame=name, **fields))

    def review(self):
        for name, source in self.inputs.items():
            source.review(Context(
                self.clock.time, is_matched=name not in self.gone,
                is_latched=name in self.latched))
        self.states.add(self.trailer.status.state)
        return self.trailer.status

    def run(self, seconds, **motions):
        """Send the tractor's motion every 70 ms, and each other one every 20 ms."""
        self.states.clear()
        for _ in range(round(seconds * 100)):
            self._step += 1
            self.clock.time = START + self._step / 100
            for name, motion in motions.items():
                if self._step % {'tractor': 7}.get(name, 2) == 0:
                    self.send(name, motion(self.clock.time))
            if self._step % 20 == 0:
                self.review()
        return self

    @property
    def angles(self):
        return self.results[-1].angles

    @property
    def says(self):
        return self.trailer.status.describe()


def test_a_hitch_reads_30_on_a_slope_while_it_turns_with_two_rates_and_one_ned_sensor():
    vehicle = Vehicle({'axes': 'ned'}, mount_rpy_deg=(180, 0, 0)).run(
        5, tractor=lambda time: NED @ turning(time) @ FRD,
        trailer=lambda time: hitched(time) @ rotation(roll=180))
    assert [sample.angles for sample in vehicle.results] == [near(30, 0, 0)] * 245
    stamps = [sec + nanosec / 1e9 for sec, nanosec in (each.stamp for each in vehicle.results)]
    assert stamps == pytest.approx(START + np.arange(8, 497, 2) / 100, abs=1e-7)
    assert vehicle.states == {State.OK} and vehicle.results[-1].view.frame == 'trailer'
    assert vehicle.trailer.values()['unanswered'] == 3  # those before the tractor's first


def test_a_sample_is_answered_as_soon_as_the_reference_can_be_interpolated():
    vehicle = Vehicle()
    vehicle.send('tractor', rotation(10), START)
    vehicle.send('trailer', rotation(50), START + 0.25)
    assert not vehicle.results and vehicle.review().state is State.WAITING
    vehicle.send('tractor', rotation(30), START + 1)
    assert vehicle.angles == near(35, 0, 0)
    vehicle.send('trailer', rotation(50), START + 1)
    assert len(vehicle.results) == 2 and vehicle.angles == near(20, 0, 0)


@pytest.mark.parametrize('name', ['tractor', 'trailer'])
@pytest.mark.parametrize('stamp', [lambda _: 0, lambda time: time - 900])
def test_with_no_clock_in_common_the_latest_sample_serves(name, stamp):
    vehicle = Vehicle()
    vehicle.stamps[name] = stamp
    vehicle.run(3, trailer=level(90)).run(2, tractor=level(10), trailer=level(50))
    assert len(vehicle.results) < 115  # not those that came long before the first reference
    vehicle.send('tractor', rotation(15))
    vehicle.send('trailer', rotation(50))
    assert vehicle.angles == near(35, 0, 0) and vehicle.review().state is State.OK
    assert Code.REFERENCE_CLOCK in {problem.code for problem in vehicle.trailer.status.problems}


@pytest.mark.parametrize(('settings', 'expected'), [
    ({}, (30, -20, 10)), ({'convention': 'aviation'}, (-30, -20, 10)),
    ({'convention': 'aviation', 'wrap': 'positive'}, (330, -20, 10)),
    ({'convention': 'rpy'}, (10, 20, 30)), ({'convention': 'rzyx'}, (30, 20, 10))])
def test_heading_counts_from_the_nose_and_is_signed(settings, expected):
    vehicle = Vehicle({'convention': 'aviation'}, **settings).run(
        0.5, tractor=turning, trailer=lambda time: turning(time) @ rotation(30, 20, 10))
    assert vehicle.angles == near(*expected)


def test_rates_come_from_the_quaternion_and_revolutions_are_counted():
    vehicle = Vehicle(wrap='continuous').run(
        4.2, tractor=turning, trailer=lambda time: turning(time) @ rotation(100 * (time - START)))
    assert vehicle.angles == near(420, 0, 0) and vehicle.results[-1].stddev() is None
    assert vehicle.trailer.rates(vehicle.results[-1]) == near(100, 0, 0)


def test_the_offset_turns_the_input_about_the_vertical_of_the_world():
    vehicle = Vehicle({'heading_offset_deg': 5}, heading_offset_deg=45).run(
        0.5, tractor=turning, trailer=lambda time: rotation(-40) @ hitched(time))
    assert vehicle.angles == near(30, 0, 0)


@pytest.mark.parametrize('convention', ['hab', 'aviation', 'rpy'])
@pytest.mark.parametrize('tractor', [{}, {'tare': True, 'heading_offset_deg': 20}])
def test_a_tare_of_two_level_bodies_reads_the_offset(convention, tractor):
    vehicle = Vehicle(tractor, convention=convention, tare=True, heading_offset_deg=7)
    vehicle.run(1, trailer=level(0)).run(1, tractor=level(100), trailer=level(-120))
    assert [sorted(sample.angles) for sample in vehicle.results] == [near(0, 0, 7)] * 46
    vehicle.run(1, tractor=level(110), trailer=level(-120))
    for source in vehicle.inputs.values():
        source.tare()
    vehicle.run(0.1, tractor=level(110), trailer=level(-120))
    assert sorted(vehicle.angles) == near(0, 0, 7)


def test_a_tare_in_line_on_a_slope_finds_the_common_north():
    vehicle = Vehicle().run(1, tractor=turning, trailer=lambda time: rotation(70) @ turning(time))
    vehicle.trailer.tare()
    vehicle.run(1, tractor=turning, trailer=lambda time: rotation(70) @ hitched(time))
    assert vehicle.angles == near(30, 0, 0)


def test_a_reference_that_is_missing_and_then_stale_is_a_fault_by_its_name():
    vehicle = Vehicle().run(1, trailer=hitched)
    assert vehicle.says.startswith('waiting for a publisher: Reference tractor: ')
    assert vehicle.trailer.status.faults and not vehicle.results
    assert not vehicle.run(2, tractor=turning, trailer=hitched).trailer.status.faults
    vehicle.run(3, trailer=hitched)
    assert vehicle.says.startswith('stale: Reference tractor: The input has stopped.')
    vehicle.send('trailer', hitched(vehicle.clock.time))
    with pytest.raises(SettingError, match='stale: Reference tractor'):
        vehicle.trailer.tare()

    vehicle.run(3, tractor=turning, trailer=hitched)  # it turned by 270° meanwhile
    assert all(sample.angles == near(30, 0, 0) for sample in vehicle.results)
    assert vehicle.says == 'OK'
    vehicle.run(2, tractor=turning)
    assert vehicle.says.startswith('stale: Input trailer: The input has stopped.')


@pytest.mark.parametrize('check', [True, False])
def test_a_doubt_or_a_limit_of_either_input_says_whose_it_is(check):
    vehicle = Vehicle({'max_tilt_deg': 10}, max_tilt_deg=10, check=check)
    vehicle.run(1, tractor=turning, trailer=level(0))
    assert vehicle.says.startswith('doubtful: Reference tractor: The tilt of the body is 18.0°')
    vehicle.run(1, tractor=level(0), trailer=turning)
    assert vehicle.says.startswith('doubtful: Input trailer: The tilt of the body is 18.0°')
    vehicle.send('tractor', rotation(), variances=(0, 0, 1000))
    assert "Reference tractor: The Imu's own variance" in vehicle.review().describe()


def test_a_fault_that_stays_in_the_reference_stays_in_the_result():
    vehicle = Vehicle({'on_fault': 'stop'}).run(1, tractor=turning, trailer=hitched)
    vehicle.run(2, trailer=hitched).run(3, tractor=turning, trailer=hitched)
    vehicle.trailer.reset()
    assert vehicle.review().describe().startswith('doubtful: Reference tractor: on_fault is stop')
    vehicle.inputs['tractor'].reset()
    assert vehicle.review().state is State.OK


def test_a_topic_that_is_no_source_has_the_defaults_and_is_reset_with_its_follower():
    vehicle = Vehicle(relative_to='base', axes='ned', others={'arm': {'relative_to': '/base'}})
    base = vehicle.inputs['/base']
    assert base.settings == Settings(topic='base') and len(vehicle.inputs) == 4
    vehicle.run(1, **{'/base': turning, 'trailer': lambda time: NED @ hitched(time) @ FRD})
    assert vehicle.angles == near(30, 0, 0)
    base.latch.hold(Code.STATE_LOST, 'Lost.')
    assert vehicle.review().describe() == 'doubtful: Reference /base: Lost.'
    vehicle.trailer.reset()
    assert vehicle.review().state is State.OK


def test_the_topic_of_a_source_means_that_source():
    vehicle = Vehicle({'heading_offset_deg': 10}, relative_to='tractor/imu')
    assert vehicle.run(0.5, tractor=level(0), trailer=level(40)).angles == near(30, 0, 0)


def test_each_joint_of_a_train_reads_its_own_angle_and_needs_only_its_two_bodies():
    vehicle = Vehicle(others={'dolly': {'relative_to': 'trailer'}})
    motions = {'trailer': hitched, 'dolly': lambda time: hitched(time) @ rotation(-12)}
    vehicle.run(1, tractor=turning, **motions).run(2, **motions)
    assert list(vehicle.inputs) == ['tractor', 'trailer', 'dolly']
    assert [sample.angles for sample in vehicle.samples['dolly']] == [near(-12, 0, 0)] * 150
    assert vehicle.inputs['dolly'].status.state is State.OK and vehicle.trailer.status.faults


@pytest.mark.parametrize(('lag', 'state'), [
    (3, State.LATE), (-30, State.LATE), (30, State.LATE), (0.5, State.OK)])
def test_a_reference_that_is_far_behind_or_ahead_is_a_fault(lag, state):
    vehicle = Vehicle({'max_age': 'none'}).run(1, tractor=level(0), trailer=level(30))
    vehicle.stamps['tractor'] = lambda time: time - lag
    vehicle.run(5, tractor=level(0), trailer=level(30)).run(1, tractor=level(0), trailer=level(30))
    assert [fault.state for fault in vehicle.trailer.status.faults] == [state] * (lag != 0.5)
    assert state is State.OK or 'Reference tractor: It has no orientation' in vehicle.says


def test_a_latched_reference_keeps_its_value():
    vehicle = Vehicle()
    vehicle.latched.add('tractor')
    vehicle.send('tractor', rotation(10))
    vehicle.run(1.4, trailer=level(40)).run(3, trailer=level(40))
    assert [sample.angles for sample in vehicle.results] == [near(30, 0, 0)] * 220
    assert vehicle.states == {State.OK}


def test_a_latched_stream_that_ends_does_not_keep_its_value():
    vehicle = Vehicle()
    vehicle.latched.add('tractor')
    vehicle.run(3, tractor=turning, trailer=hitched).run(2, trailer=hitched)
    vehicle.gone.add('tractor')
    vehicle.run(2, trailer=hitched)
    assert [sample.angles for sample in vehicle.results] == [near(30, 0, 0)] * 144


def test_a_tare_never_reads_360():
    for yaw in range(-180, 180, 23):
        vehicle = Vehicle(tare=True, wrap='positive')
        vehicle.run(0.2, tractor=level(yaw), trailer=level(3.7 * yaw))
        assert vehicle.angles == near(0, 0, 0)


def test_it_carries_on_after_a_loop_and_after_a_stray_stamp():
    vehicle = Vehicle().run(5, tractor=turning, trailer=hitched)
    vehicle.stamps = dict.fromkeys(['tractor', 'trailer'], lambda time: time - 4)
    for name in 'trailer', 'tractor':
        vehicle.results.clear()
        vehicle.run(1, tractor=turning, trailer=hitched)
        vehicle.send(name, rotation(), stamp=START + 30)
        vehicle.run(1, tractor=turning, trailer=hitched)
        assert len(vehicle.results) > 90
        assert all(sample.angles == near(30, 0, 0) for sample in vehicle.results)


def test_the_samples_that_wait_are_bounded_in_time_and_in_number():
    vehicle = Vehicle(check=False).run(12, trailer=level(0))
    assert vehicle.trailer.relative.unanswered == 99
    data = packed_imu(START + 12)
    for _ in range(MAX_TRANSFORMS):
        vehicle.trailer.topic.feed(data)
    assert vehicle.trailer.relative.unanswered == 600


def test_a_backlog_is_left_for_later_so_that_it_holds_up_no_other_source():
    vehicle, calls = Vehicle(), []
    vehicle.trailer.relative.on_backlog = lambda: calls.append(len(vehicle.samples['tractor']))
    vehicle.send('tractor', rotation())
    vehicle.run(1, trailer=level(30)).send('tractor', rotation())
    assert (len(vehicle.results), calls) == (10, [2])
    vehicle.send('trailer', rotation(30))
    assert len(vehicle.results) == 12
    list(vehicle.trailer.relative.answer())
    assert len(vehicle.results) == 51


@pytest.mark.parametrize(('options', 'says'), [
    ({'relative_to': 'trailer'}, r'trailer relative to itself \(trailer → trailer\)'),
    ({'relative_to': '/trailer/imu'}, 'trailer relative to itself'),
    ({'tractor': {'relative_to': 'trailer'}}, 'trailer → tractor → trailer'),
    ({'parent_frame': 'map'}, 'relative_to and parent_frame'),
    ({'relative_to': '/tractor/imu', 'others': {'twin': {'topic': '/tractor/imu'}}},
     'the sources tractor, twin read')])
def test_what_has_no_meaning_is_refused(options, says):
    with pytest.raises(SettingError, match=says):
        Vehicle(**options)


def test_a_respawn_keeps_the_tare_unless_the_reference_is_another(tmp_path):
    path = tmp_path / 'state'
    path.write_text(FRESH)
    before = Vehicle(tare=True).run(1, tractor=level(0), trailer=level(50))
    RespawnFile(path).save({}, before.inputs)
    same, other = Vehicle(tare=True), Vehicle(relative_to='/base')
    for vehicle in same, other:
        RespawnFile(path).restore('trailer', vehicle.trailer)
    assert same.run(1, tractor=level(0), trailer=level(80)).angles == near(30, 0, 0)
    assert 'another relative_to' in other.trailer.latch.held[Code.STATE_LOST]


def test_the_picture_says_what_heading_counts_from():
    trailer = Vehicle(convention='aviation').trailer
    assert [heading_zero(trailer.settings, trailer.converter.geometry, is_tared)
            for is_tared in (False, True)] == [
        'heading from the nose of tractor', 'heading from the nose of tractor, tared']


@pytest.mark.parametrize('is_tared', [False, True])
def test_a_jump_of_the_reference_loses_the_zero_of_a_tare(is_tared):
    def rest(seconds, tractor):
        for _ in range(seconds * 10):
            vehicle.clock.time += 0.1
            for name, yaw in ('tractor', tractor), ('trailer', 30):
                vehicle.send(name, rotation(yaw), gyro=(0, 0, 0.001))
            vehicle.review()
        return vehicle.trailer.status.describe()

    vehicle = Vehicle(tare=is_tared)
    assert rest(6, tractor=10) == 'OK'
    message = rest(65, tractor=100)
    assert vehicle.inputs['tractor'].status.state is State.OK
    assert (message != 'OK') == ('the heading has jumped by 90°' in message) == is_tared
    vehicle.trailer.reset()
    assert rest(1, tractor=100) == 'OK'
