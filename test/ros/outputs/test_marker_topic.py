"""When the picture comes and goes: first on a clock that the test sets, then from the node."""

from time import monotonic

from geometry_msgs.msg import PoseStamped
import pytest
from rclpy.serialization import serialize_message
from visualization_msgs.msg import Marker, MarkerArray

from inputs import FakeClock, InlineWorker, reader
from pictures import texts
from quat_euler_node.monitors.monitor import Context
from quat_euler_node.pipeline.live import LiveInput
from quat_euler_node.ros.outputs import marker_topic
from quat_euler_node.ros.outputs.marker_topic import MarkerTopic
from quat_euler_node.settings import Settings
from samples import header, imu, quaternion, xyz

UTM = 500_000.25, 5_400_000.5, 30.0
CENTRED = 'euler/markers/_centered'


class Scene:
    """An input of poses, and a subscriber of its markers. The test moves the time."""

    def __init__(self, robot, topic='euler/markers', sources=1, **values):
        self._robot, self._clock, self._wall = robot, FakeClock(), FakeClock()
        settings = Settings().updated(values)
        self.worker = InlineWorker()
        self.topic = MarkerTopic(
            robot.node, 'euler/markers', settings, self.worker, 0, sources, self._wall.now)
        self.input = LiveInput(settings, lambda _: None, self._clock)
        self.input.topic.attach(reader(PoseStamped, settings))
        self.input.review(Context(0.0))
        if topic:
            self.pictures = robot.listen(topic, MarkerArray)
            robot.wait(self.topic.subscribers)

    def feed(self, time, q=None):
        pose = PoseStamped(header=header(None, 'odom'))
        pose.pose.orientation = quaternion(q=q)
        pose.pose.position.x, pose.pose.position.y, pose.pose.position.z = UTM
        self._clock.time = time
        self.input.topic.feed(serialize_message(pose))

    def send(self, wall):
        self._wall.time = wall
        self.topic.send(self.input.last)

    def review(self, time, **context):
        self._wall.time += 1
        self.input.review(Context(time, **context))
        self.topic.tick(self.input, '/pose')

    def look(self, time, **context):
        """Review the input, and return the picture that this gives."""
        self.pictures.clear()
        self.review(time, **context)
        return self._robot.wait(lambda: self.pictures)[0].markers


def has_angles(picture):
    """Return whether the angles are drawn. If they are not, they must be taken down."""
    is_drawn = 'heading 40.0 deg' in texts(picture)
    assert is_drawn != (picture[0].action == Marker.DELETEALL)
    return is_drawn


def sign(picture):
    return next(marker for marker in picture if marker.ns == 'status')


def caption(picture):
    return ' '.join(picture[-1].text.split())


def state(picture):
    if sign(picture).action == Marker.DELETE:
        return 'OK'
    return sign(picture).text.rstrip().partition(':')[0]


def test_the_state_is_drawn_before_the_first_sample_and_after_the_last(robot):
    scene = Scene(robot)
    picture = scene.look(0.2, is_matched=False)
    assert state(picture) == 'waiting for a publisher' and not has_angles(picture)
    scene.feed(0.3)
    for time in 0.4, 1.7:
        picture = scene.look(time)
        assert state(picture) == 'OK' and has_angles(picture)
    picture = scene.look(1.9)
    assert state(picture) == 'stale' and not has_angles(picture)
    assert sign(picture).header.frame_id == 'odom'
    assert xyz(sign(picture).pose.position)[:2] == UTM[:2]
    scene.feed(2.0)
    assert has_angles(scene.look(2.1))
    assert not has_angles(scene.look(2.3, is_matched=False))


@pytest.mark.parametrize(('values', 'context', 'expected'), [
    ({}, {'is_latched': True}, 'OK'),
    ({'max_age': 'none'}, {}, 'OK'),
    ({'max_age': 'none'}, {'is_matched': False}, 'waiting for a publisher'),
    ({'max_age': 100}, {}, 'OK'),
])
def test_a_sample_that_is_not_stale_stays_but_not_beyond_the_node(
    robot, values, context, expected,
):
    scene = Scene(robot, **values)
    scene.feed(0.1)
    scene.look(0.2, **context)
    picture = scene.look(99, **context)
    assert state(picture) == expected and has_angles(picture)
    assert {(m.lifetime.sec, m.lifetime.nanosec) for m in picture} == {(1, 500_000_000)}


def test_the_angles_stay_while_a_simulation_is_paused(robot):
    scene = Scene(robot)
    scene.feed(0.1)
    scene.look(0.2)
    picture = scene.look(0.2, is_paused=True, wall_offset=60)
    assert state(picture) == 'paused' and has_angles(picture)


@pytest.mark.parametrize(('max_age', 'lifetime'), [('auto', (12, 0)), ('none', (1, 500_000_000))])
def test_the_picture_of_a_slow_stream_lives_for_three_periods(robot, max_age, lifetime):
    scene = Scene(robot, max_age=max_age)
    for time in 1, 5, 9:
        scene.feed(time)
    last = scene.look(9)[-1]
    assert (last.lifetime.sec, last.lifetime.nanosec) == lifetime


def test_no_period_makes_the_lifetime_overflow(robot):
    scene = Scene(robot)
    for time in 1e9, 3e9, 5e9:  # as when /clock alternates between two times
        scene.feed(time)
    assert scene.look(5e9)[-1].lifetime.sec == 3600


@pytest.mark.parametrize(('sources', 'count', 'lifetime'), [(2, 64, 1), (10, 16, 1), (80, 2, 6)])
def test_with_more_sources_pictures_get_rarer_and_live_longer(robot, sources, count, lifetime):
    scene = Scene(robot, sources=sources)
    scene.feed(0.1)
    scene.look(0.1)
    scene.pictures.clear()
    for n in range(64):
        scene.send(4 + n / 16)
        robot.wait(lambda n=n: len(scene.pictures) > n * count // 64)
    scene.review(9)
    robot.wait(lambda: state(scene.pictures[-1].markers) == 'stale')
    assert len(scene.pictures) == count + 1
    assert scene.pictures[0].markers[0].lifetime.sec == lifetime


def test_the_angles_end_when_only_invalid_samples_follow(robot):
    scene = Scene(robot)
    scene.feed(0.0)
    scene.look(0.0)
    for tenths in range(1, 16):
        scene.feed(tenths / 10, q=(0, 0, 0, 0))
    assert has_angles(scene.look(1.5))
    scene.feed(1.6, q=(0, 0, 0, 0))
    picture = scene.look(1.6)
    assert state(picture) == 'dropping samples' and not has_angles(picture)


def test_a_silence_that_is_over_does_not_take_new_angles_down(robot):
    scene = Scene(robot, max_age=0.1)
    scene.feed(0.05)
    scene.look(0.1)
    scene.feed(0.29)
    picture = scene.look(0.3)
    assert state(picture) == 'stale' and has_angles(picture)


def test_a_sample_is_drawn_with_the_last_state_at_most_20_times_a_second(robot):
    scene = Scene(robot)
    scene.feed(0.1, q=(0, 0, 0, 0))
    scene.feed(0.1)
    scene.look(0.2)
    for wall in 1.049, 1.051, 1.1, 1.102:
        scene.send(wall)
    scene.review(9)
    robot.wait(lambda: state(scene.pictures[-1].markers) == 'stale')
    assert [state(picture.markers) for picture in scene.pictures[:-1]] == ['dropping samples'] * 3


def test_a_sample_is_not_drawn_under_a_sign_that_says_that_none_comes(robot):
    scene = Scene(robot)
    assert state(scene.look(0.2)) == 'waiting for a publisher'
    scene.feed(0.3)
    scene.send(1.5)
    assert state(scene.look(0.4)) == 'OK'


def test_the_centred_picture_is_upright_at_the_origin_wherever_the_robot_is(robot):
    scene = Scene(robot, CENTRED, axes='ned', marker_frame='odom')
    scene.feed(0.1, q=(0, 0, 0.5 ** 0.5, 0.5 ** 0.5))  # level, and facing east
    picture = scene.look(0.2)
    body = next(marker for marker in picture if marker.ns == 'body').pose
    assert xyz(body.position) == (0, 0, 0) and abs(body.orientation.w) == pytest.approx(1)
    assert {marker.header.frame_id for marker in picture} == {'quat_euler_view'}
    assert caption(picture) == f'heading from east /pose -> {robot.namespace}/euler'


def test_a_tare_changes_no_picture_that_waits_for_the_worker(robot):
    scene = Scene(robot)
    scene.feed(0.1)
    scene.worker.is_busy = True
    scene.review(0.2)
    scene.input.tare()
    scene.worker.resume()
    before = robot.wait(lambda: scene.pictures)[0].markers
    scene.feed(0.3)
    after = scene.look(0.4)
    assert has_angles(before) and caption(before).startswith('heading from x')
    assert 'heading 0.0 deg' in texts(after) and caption(after).startswith('heading from the tare')
    for picture in before, after:
        assert xyz(picture[0].pose.orientation) == pytest.approx(xyz(quaternion()))


@pytest.mark.parametrize(('topic', 'frames'), [
    ('', []), ('euler/markers', ['odom'] * 2), (CENTRED, ['quat_euler_view'] * 2)])
def test_only_a_picture_with_a_subscriber_is_made(robot, monkeypatch, topic, frames):
    placements = []

    def record(sample, status, placement, *_):
        placements.append(placement)
        return MarkerArray()

    monkeypatch.setattr(marker_topic, 'markers', record)
    scene = Scene(robot, topic)
    scene.feed(0.1)
    scene.send(0.1)
    scene.review(0.2)
    assert [placement.frame for placement in placements] == frames


def test_the_nodes_markers_are_limited_and_end_after_the_last_sample(robot):
    robot.start(marker_frame='/site')
    pictures, centred = (robot.listen(name, MarkerArray) for name in ('euler/markers', CENTRED))
    start = monotonic()
    robot.wait(lambda: pictures and centred)
    assert state(pictures[0].markers) == 'waiting for a publisher'
    assert caption(pictures[0].markers).startswith(f'{robot.namespace}/orientation ->')
    publisher, received = robot.publisher(), robot.listen()
    robot.connect(publisher, received)
    for n in range(1, 91):
        publisher.publish(imu((n, 0, 0)))
    robot.wait(lambda: any('heading 90.0 deg' in texts(got.markers) for got in pictures[-3:]))
    assert len(pictures) <= 20 * (monotonic() - start) + 1
    assert pictures[-1].markers[0].header.frame_id == 'site'
    robot.wait(lambda: all(
        got[-1].markers[0].action == Marker.DELETEALL for got in (pictures, centred)))
    assert state(pictures[-1].markers) == state(centred[-1].markers) == 'stale'


def test_the_nodes_sources_have_a_place_each_in_the_view(robot):
    robot.start(sources={'a': {}, 'b': {}})
    for name, y in ('a', -1.8), ('b', 1.8):
        pictures = robot.listen(f'{name}/{CENTRED}', MarkerArray)
        picture = robot.wait(pictures.copy)[0].markers
        assert sign(picture).pose.position.y == y
        assert caption(picture).startswith(f'{robot.namespace}/{name} ->')
