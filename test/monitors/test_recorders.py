"""What is kept of a heading, of a track and of a receiver's fixes."""

import gc
import math
import tracemalloc

from geometry_msgs.msg import PoseStamped
import numpy as np
import pytest
from rclpy.serialization import serialize_message
from sensor_msgs.msg import Imu, NavSatFix

from inputs import FakeClock, reader
from quat_euler_node.checks.series import TimeBase
from quat_euler_node.messages.fixes import Fix, FixReader, is_fix_type
from quat_euler_node.messages.schema import from_class
from quat_euler_node.monitors.timelines import FixRecorder, HeadingRecorder, TrackRecorder
from quat_euler_node.pipeline.input import Input
from quat_euler_node.settings import Settings
from samples import header, quaternion

FIX_SCHEMA = from_class(NavSatFix)


def pose(sec, heading=0, attitude=0, place=(0, 0, 0)):
    message = PoseStamped(header=header(sec, 'odom'))
    message.pose.orientation = quaternion((heading, attitude, 0))
    point = message.pose.position
    point.x, point.y, point.z = map(float, place)
    return serialize_message(message)


def fix(sec, latitude=51, longitude=7, status=0, frame='gps'):
    message = NavSatFix(
        header=header(sec, frame), latitude=float(latitude), longitude=float(longitude))
    message.status.status = status
    return serialize_message(message)


class Recorded:
    """An input of poses with one recorder. The samples arrive a second apart, from 500."""

    def __init__(self, kind, **values):
        settings = Settings().updated({'check': False, **values})
        self.recorder, self._clock = kind(settings), FakeClock(499.0)
        self._input = Input(settings, lambda _: None, self._clock)
        self._input.pipeline.monitors.append(self.recorder)
        self._input.topic.attach(reader(PoseStamped, settings))

    def feed(self, *messages):
        for data in messages:
            self._clock.time += 1
            self._input.topic.feed(data)
        self._input.finish()
        return self

    def series(self, clock=TimeBase.STAMPS):
        return self.recorder.timeline().series(clock)


@pytest.mark.parametrize(('settings', 'added'), [
    ({}, 0), ({'convention': 'rpy', 'degrees': True, 'heading_offset_deg': 5}, 5),
    ({'convention': 'aviation', 'heading_offset_deg': 5}, -5), ({'wrap': 'continuous'}, 0),
    ({'wrap': 'positive', 'mount_rpy_deg': [0, 0, 20]}, -20), ({'tare': True}, -100)])
def test_the_heading_is_kept_as_an_unwrapped_yaw(settings, added):
    recorded = Recorded(HeadingRecorder, **settings)
    recorded.feed(pose(1, 100), pose(2, 250)).series()
    series = recorded.feed(pose(3, 400), pose(4, 550)).series()
    assert series.values[:, 0] == pytest.approx(np.array([100, 250, 400, 550]) + added)
    assert series.times == pytest.approx(np.arange(1, 5) + 0.123456789)
    assert recorded.series(TimeBase.ARRIVALS).times.tolist() == [500, 501, 502, 503]


@pytest.mark.parametrize('convention', ['hab', 'rpy'])
def test_near_a_pole_there_is_no_heading(convention):
    recorded = Recorded(HeadingRecorder, convention=convention)
    assert not len(recorded.feed(pose(1, 10, 81)).series())
    series = recorded.feed(pose(2, 20, 79), pose(3, 30, -81), pose(4, 40, -79)).series()
    assert series.values[:, 0] == pytest.approx([20, 40])


@pytest.mark.parametrize(('axes', 'east_and_north'), [
    ('enu', [1, 2]), ('ned', [2, 1]), ('y_up', [1, -3]), ('unity', [3, -1]), ('unreal', [1, -2])])
def test_the_track_is_kept_as_east_and_north(axes, east_and_north):
    series = Recorded(TrackRecorder, axes=axes).feed(pose(1, place=(1, 2, 3))).series()
    assert series.values.tolist() == [pytest.approx(east_and_north)]


def test_a_position_that_is_repeated_or_absurd_is_left_out():
    recorded = Recorded(TrackRecorder)
    recorded.feed(pose(1, place=(1, 2, 0))).series()
    places = (1, 2, 0), (math.nan, 0, 0), (0, 0, math.inf), (-2e8, 0, 0), (1, 3, 0), (9e7, 3, 0)
    series = recorded.feed(*(pose(2 + n, place=each) for n, each in enumerate(places))).series()
    assert series.values.tolist() == [[1, 2], [1, 3], [9e7, 3]]
    assert series.times.round().tolist() == [1, 6, 7]


def fixes_kept(*batches):
    recorder, fix_reader = FixRecorder(), FixReader(FIX_SCHEMA, is_packed=False)
    for batch in batches:
        for data in batch:
            recorder.take(fix_reader, data, 500.0 + recorder.messages)
        timeline = recorder.timeline()
    return recorder, timeline


def test_fixes_with_no_fix_or_no_position_are_left_out():
    recorder, timeline = fixes_kept([
        fix(1, status=-1), fix(2, 95), fix(3, math.nan), fix(4, 51, math.inf), fix(5, 0, 0),
        fix(6, -89.95), fix(7, 51, 361), fix(8)[:40], b'\x00\x03' + fix(9)[2:]], [
        fix(10, 0, 1, status=2), fix(11, -89.85, 0, status=-2), fix(12, -89.85, 0)],
        [fix(13, -89.85, 0)])
    series = timeline.series(TimeBase.STAMPS)
    assert (recorder.messages, recorder.valid) == (13, 4)
    assert series.values.tolist() == [[0, 1], [-89.85, 0]]
    assert series.times == pytest.approx([10.123456789, 11.123456789])
    assert timeline.series(TimeBase.ARRIVALS).times.tolist() == [509, 510]


def test_the_longitude_is_unwrapped_at_the_date_line():
    _, timeline = fixes_kept([fix(1, -17, 179.5)], [fix(2, -17, -179.5)])
    assert timeline.series(TimeBase.STAMPS).values[:, 1].tolist() == [179.5, 180.5]


def test_a_fix_is_read_whatever_its_frame():
    fix_reader = FixReader(FIX_SCHEMA, is_packed=False)
    for frame in 'gps', 'gps', 'gnss', 'a_much_longer_name', 'a_much_longer_name_', '':
        assert fix_reader.read(fix(3, 1.5, -2.5, 1, frame)) == Fix(3, 123456789, 1, 1.5, -2.5)
    assert is_fix_type(FIX_SCHEMA) and not is_fix_type(from_class(Imu))


def test_memory_stays_flat(monkeypatch):
    monkeypatch.setattr('quat_euler_node.checks.references.timelines.MAX_POINTS', 64)
    poses = [pose(None, n, place=(n, 0, 0)) for n in range(1000)]
    fixes, fix_reader = [fix(None, 51, n / 1e4) for n in range(1000)], FixReader(FIX_SCHEMA, False)
    heading, track, receiver = Recorded(HeadingRecorder), Recorded(TrackRecorder), FixRecorder()
    sizes = []
    tracemalloc.start()
    for _ in range(4):
        heading.feed(*poses)
        track.feed(*poses)
        for data in fixes:
            receiver.take(fix_reader, data, float(receiver.messages))
        gc.collect()
        sizes.append(tracemalloc.get_traced_memory()[0])
    tracemalloc.stop()
    # A leak shows in every round. Python's own tables may grow in any one of them.
    assert min(np.diff(sizes)) < 10_000  # four bytes for each further message would be more
    for timeline in heading.recorder.timeline(), track.recorder.timeline(), receiver.timeline():
        assert np.ptp(timeline.series(TimeBase.ARRIVALS).times) > 3800
