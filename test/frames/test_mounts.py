"""A sensor's mount from static TF, also for an input whose message does not come again."""

from forest import Forest, about_z
from nav_msgs.msg import Odometry
import pytest

from quat_euler_node.problems import Code, State
from samples import quaternion


def odometry(frame, degrees=40, length=1):
    message = Odometry(child_frame_id=frame)
    message.pose.pose.orientation = quaternion(q=[part * length for part in about_z(degrees)])
    return message


def mounted(tf2, is_latched=False, **values):
    forest = Forest(tf2, live=True, message_type=Odometry, body_frame='base', **values)
    forest.is_latched = is_latched
    forest.status()
    return forest


def headings(forest):
    return [heading for _, heading in forest.headings()]


def test_a_latched_input_with_two_frames_waits_for_its_second_mount(tf2):
    forest = mounted(tf2, is_latched=True)
    forest.fix('base front', 10)
    forest.feed(odometry('front'))
    forest.feed(odometry('rear', length=1.5))
    for status in forest.run(0, 6):
        assert status.describe().startswith(
            'waiting for a publisher: The mount of rear in base is awaited')
    assert forest.input.mount.is_waiting and forest.input.values()['unanswered'] == 1
    forest.fix('base rear', 30)
    assert {status.state for status in forest.run(6, 12)} == {State.OK}
    assert headings(forest) == [30, 10] and not forest.input.mount.is_waiting
    values = forest.input.values()
    keys = 'converted', 'unanswered', 'length off by over 1%'
    assert [values[key] for key in keys] == [2, 0, 1]


def test_a_latched_output_follows_a_changed_mount(tf2):
    forest = mounted(tf2, is_latched=True)
    forest.fix('base imu', 10)
    forest.feed(odometry('imu'))
    forest.run(0, 1)
    for link, degrees in ('base imu', 25), ('base lidar', 5):
        forest.fix(link, degrees)
        assert forest.status().state is State.OK
    assert headings(forest) == [30, 15] and forest.input.values()['converted'] == 1


def test_a_frame_with_no_mount_among_others_is_named(tf2):
    forest = mounted(tf2)
    forest.fix('base front')
    for _ in range(2):
        forest.feed(odometry('rear'))
        forest.feed(odometry('front'))
        status = forest.status()
    assert status.describe() == (
        'dropping samples: TF had no answer for 2 of 4 samples: rear had no mount in base.')
    assert forest.blame() is None


def test_with_no_max_age_a_missing_mount_is_still_told_of(tf2):
    forest = mounted(tf2, max_age='none')
    forest.fix('base front')
    forest.feed(odometry('front'))
    forest.status()
    forest.feed(odometry('rear'))
    assert forest.run(0, 5)[-1].problems[0].code is Code.TF_UNKNOWN_FRAME


def test_a_mount_needs_a_frame(tf2):
    forest = mounted(tf2)
    forest.feed(odometry(''))
    assert (forest.blame().code, forest.blame().state) == (
        Code.TF_UNKNOWN_FRAME, State.MISCONFIGURED)


def test_the_body_s_own_frame_needs_no_tf(tf2):
    forest = mounted(tf2)
    forest.feed(odometry('base'))
    assert headings(forest) == [40]


def test_a_dynamic_link_is_no_mount(tf2):
    forest = mounted(tf2)
    forest.fix('gimbal imu')
    forest.turn('base gimbal', 0)
    forest.feed(odometry('imu'))
    assert (forest.blame().code, forest.samples) == (Code.TF_MOUNT_NOT_FIXED, [])
    assert forest.blame().text.startswith('base → gimbal moves')


@pytest.mark.parametrize('q', [(0, 0, float('nan'), 1), (0, 0, 0, 0)])
def test_an_invalid_mount_is_ignored_counted_and_named(tf2, q):
    forest = mounted(tf2)
    forest.send('base', 'imu', 0, q, is_static=True)
    forest.feed(odometry('imu'))
    status = forest.run(0, 3)[-1]
    assert status.state is State.MISCONFIGURED and 'base → imu is invalid' in status.describe()
    assert (forest.samples, forest.input.values()['invalid transforms']) == ([], 1)
    forest.fix('base imu', 10)
    forest.feed(odometry('imu'))
    assert headings(forest) == [30] and forest.status().state is State.OK
