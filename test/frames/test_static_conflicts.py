"""Two static publishers that disagree, one that changes its mind, and one that restarts."""

from forest import Forest, about_z, tf_message
from nav_msgs.msg import Odometry
import pytest

from quat_euler_node.frames.static_conflicts import Origin, StaticConflictDetector
from quat_euler_node.problems import Code, State

# What a middleware says of a message, given its publisher and its number.
MIDDLEWARES = {
    'ids': lambda publisher, number: Origin(publisher.encode(), number),
    'numbers': lambda publisher, number: Origin(number=number),
    'nothing': lambda publisher, number: Origin(),
}


class Scene:
    """A static chain from map to base, which has been 0° and then 180°."""

    def __init__(self, tf2, middleware='numbers'):
        self.forest, self._origin = Forest(tf2), MIDDLEWARES[middleware]
        self.detector = StaticConflictDetector(self.forest.listener)
        self.forest.fix('map base', 0)
        self.forest.fix('map base', 180)

    def reply(self, publisher, number, degrees, link='map base'):
        data = tf_message(*link.split(), 0, about_z(degrees))
        self.detector.take(data, self._origin(publisher, number))

    def probe(self, now, publishers, *replies):
        assert self.detector.update(now, publishers)
        for reply in replies:
            self.reply(*reply)
        assert not self.detector.update(now + 3, publishers)
        return [problem.code for problem in self.forest.problems()]


@pytest.mark.parametrize('middleware', MIDDLEWARES)
@pytest.mark.parametrize(('publishers', 'replies', 'is_conflict'), [
    (2, [('a', 1, 0), ('b', 1, 180)], True),
    (2, [('a', 1, 0), ('b', 2, 180)], True),
    (3, [('a', 1, 0), ('b', 1, 180)], True),  # the third has sent nothing
    (3, [('a', 1, 0), ('b', 3, 180)], True),
    (2, [('a', 1, 0), ('b', 1, 0.4)], False),
    (2, [('a', 1, 0), ('b', 1, 0.6)], True),
    (2, [('b', 1, 180)], False),  # the first has crashed, and is still on the graph
    (2, [('a', 2, 180), ('b', 1, 0, 'base lidar')], False),
    (2, [('a', 1, 0), ('a', 2, 180), ('b', 1, 0, 'base lidar')], False),  # with a deep history
    (2, [('a', 1, 0), ('a', 2, 0, 'base lidar'), ('a', 3, 180)], False),
    (2, [('a', 1, 0), ('a', 2, 180), ('b', 1, 180)], False),
    (4, [('a', 1, 0), ('b', 1, 180), ('c', 1, 0, 'base lidar')], True),
    (2, [], False),
])
def test_who_is_in_conflict(tf2, middleware, publishers, replies, is_conflict):
    codes = Scene(tf2, middleware).probe(0, publishers, *replies)
    assert codes == [Code.TF_CONFLICTING_PUBLISHERS] * is_conflict


@pytest.mark.parametrize('middleware', ['ids', 'numbers'])
def test_a_deep_history_hides_no_conflict(tf2, middleware):
    replies = ('a', 1, 0), ('b', 1, 90), ('b', 2, 180)
    assert Scene(tf2, middleware).probe(0, 2, *replies) == [Code.TF_CONFLICTING_PUBLISHERS]


@pytest.mark.parametrize(('publishers', 'now'), [(2, 8), (1, 4)])  # after a crash, and a stop
def test_the_doubt_ends_with_the_remaining_publisher_s_value(tf2, publishers, now):
    scene = Scene(tf2)
    scene.probe(0, 2, ('a', 1, 0), ('b', 1, 180))
    assert scene.forest.status().describe().startswith(
        'doubtful: Two static publishers give map → base rotations that are 180° apart.')
    assert not scene.detector.update(now - 0.1, publishers)
    assert scene.probe(now, publishers, ('a', 1, 0)) == []
    assert [abs(heading) for _, heading in scene.forest.headings()] == [0, 180, 0]
    assert not scene.detector.update(100, 2)


def test_a_value_that_comes_during_a_probe_is_not_replaced(tf2):
    scene = Scene(tf2)
    scene.probe(0, 2, ('a', 1, 0), ('b', 1, 180))
    assert scene.detector.update(8, 2)
    scene.reply('a', 1, 0)
    scene.forest.fix('map base', 45)
    assert not scene.detector.update(11, 2)
    assert scene.forest.headings()[-1] == (0, 45)


def test_without_a_conflict_the_last_value_stays_as_in_tf2(tf2):
    scene = Scene(tf2)
    scene.probe(0, 2, ('a', 1, 0))
    assert len(scene.forest.samples) == 2


def test_two_parents_are_a_conflict(tf2):
    scene = Scene(tf2)
    assert scene.probe(0, 2, ('a', 1, 0), ('b', 1, 0, 'dock base')) == [
        Code.TF_CONFLICTING_PARENTS]
    assert 'give base different parents, dock and map' in scene.forest.problems()[0].text


def test_a_probe_is_made_only_for_a_change_that_matters(tf2):
    scene = Scene(tf2)
    assert not scene.detector.update(0, 1)
    scene.probe(0, 2)
    for link, degrees in ('base lidar', 0), ('base lidar', 90), ('map base', 180.4):
        scene.forest.fix(link, degrees)
    assert not scene.detector.update(50, 2)


@pytest.mark.parametrize('first_replies', [[], [('a', 1, 0), ('b', 1, 180)]])
def test_the_next_change_is_probed_after_a_pause(tf2, first_replies):
    scene = Scene(tf2)
    scene.probe(0, 2, *first_replies)
    scene.forest.fix('map base', 0)
    assert not scene.detector.update(3.9, 2)
    assert scene.probe(4, 2, ('a', 1, 0), ('b', 2, 0)) == []


@pytest.mark.parametrize(('replies', 'seconds'), [(2, 0.5), (1, 3)])
def test_how_long_a_probe_lasts(tf2, replies, seconds):
    scene = Scene(tf2)
    assert scene.detector.update(10, 2)
    for publisher in 'ab'[:replies]:
        scene.reply(publisher, 1, 0)
    assert scene.detector.update(9.99 + seconds, 2)
    assert not scene.detector.update(10 + seconds, 2)


def test_a_mount_in_conflict_is_a_doubt(tf2):
    forest = Forest(tf2, message_type=Odometry, body_frame='base')
    detector = StaticConflictDetector(forest.listener)
    for degrees in 0, 180:
        forest.fix('base imu', degrees)
    assert not detector.update(0, 2)  # the sensor's frame is not known yet
    forest.feed(Odometry(child_frame_id='imu'))
    assert detector.update(0, 2)
    for degrees in 0, 180:
        detector.take(tf_message('base', 'imu', 0, about_z(degrees)), Origin(number=1))
    detector.take(b'unreadable', Origin(number=1))
    detector.take(tf_message('base', 'imu', 0, (0, 0, 0, 0)), Origin(number=2))
    detector.update(1, 2)
    assert forest.found() == [(Code.TF_CONFLICTING_PUBLISHERS, State.DOUBTFUL)]
