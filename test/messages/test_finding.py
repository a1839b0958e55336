"""Finding the quaternion by inspecting a type."""

import struct

from geometry_msgs.msg import Pose, PoseArray, Quaternion, Twist
from nav_msgs.msg import OccupancyGrid, Odometry, Path
import pytest
from std_msgs.msg import Float64MultiArray

from inputs import make_input
from quat_euler_node.messages.layout import Layout
from quat_euler_node.messages.schema import Array, Struct, format_path, from_class, load_class
from quat_euler_node.settings import SettingError, Settings

QUATERNION = from_class(Quaternion)
FOUR = Array('float32', 4)


def find(kind, **settings):
    schema = kind if isinstance(kind, Struct) else from_class(kind)
    return format_path(Layout(schema, Settings().updated(settings)).path)


@pytest.mark.parametrize(('kind', 'settings', 'path'), [
    (Quaternion, {}, ''),
    (OccupancyGrid, {}, 'info.origin.orientation'),
    (Odometry, {'field': ' Pose . POSE.orientation ', 'order': 'wxyz'}, 'pose.pose.orientation'),
    (PoseArray, {'field': 'poses[ 2 ].orientation'}, 'poses[2].orientation'),
    (Path, {'field': 'poses[-1].pose.orientation'}, 'poses[-1].pose.orientation'),
    (Float64MultiArray, {'field': 'data', 'order': 'wxyz'}, 'data'),
    (Struct('a/msg/A', {'q': FOUR}), {'order': 'xyzw'}, 'q'),
    (Struct('a/msg/A', {'motors': FOUR, 'body': QUATERNION}), {}, 'body'),
    (Struct('px4_msgs/msg/A', {'q_d': FOUR, 'thrust': FOUR}), {}, 'q_d'),
])
def test_found(kind, settings, path):
    assert find(kind, **settings) == path


@pytest.mark.parametrize(('kind', 'settings', 'words'), [
    (Twist, {}, 'Twist holds no quaternion. No field value would work'),
    (Float64MultiArray, {}, 'holds no quaternion. Set field to one of: data (with order)'),
    (Float64MultiArray, {'field': 'data'}, 'Set order to xyzw or wxyz'),
    (PoseArray, {}, 'several quaternions. Set field to one of: poses[0].orientation'),
    (PoseArray, {'field': 'poses[].orientation'}, 'needs an index'),
    (PoseArray, {'field': 'poses.orientation'}, 'one of: poses[0].orientation'),
    (Pose, {'field': 'position'}, 'position is not a quaternion in geometry_msgs/msg/Pose'),
    (Pose, {'field': 'rotation'}, 'does not exist in geometry_msgs/msg/Pose. Set field to one of'),
    (Quaternion, {'field': 'q'}, 'Leave field unset'),
    (Struct('a/msg/A', {'a': QUATERNION, 'b': QUATERNION}), {}, 'one of: a, b'),
    (Struct('a/msg/A', {'qs': Array(QUATERNION, 2)}), {'field': 'qs[2]'}, 'does not exist'),
    (Struct('px4_msgs/msg/A', {'thrust': FOUR}), {}, 'holds no quaternion'),
])
def test_refused_with_advice(kind, settings, words):
    with pytest.raises(SettingError) as error:
        find(kind, **settings)
    assert words in str(error.value)


def test_a_transform_is_picked_one_way_only(tf2):
    assert find(tf2.TFMessage, child_frame='a') == 'transforms[].transform.rotation'
    with pytest.raises(SettingError, match='both pick a transform'):
        find(tf2.TFMessage, child_frame='a', field='transforms[0].transform.rotation')


@pytest.mark.parametrize(
    'name', ['nav_msgs/msg/Odometry', 'nav_msgs/Odometry', 'NAV_MSGS/odometry'])
def test_type_names(name):
    assert load_class(name) is Odometry


@pytest.mark.parametrize('name', ['nav_msgs/msg/Odomtry', 'no_such_msgs/msg/Pose'])
def test_a_type_that_is_not_installed(name):
    with pytest.raises(SettingError, match=f'{name} is not installed'):
        load_class(name)


def test_a_gyroscope_and_an_accelerometer_beside_a_quaternion_are_read():
    three, four = Array('float32', 3), Array('float32', 4)
    fields = {'quaternion': four, 'gyroscope': three, 'accelerometer': three}
    source = make_input(Struct('legs/msg/Imu', fields), order='wxyz', convention='rpy')
    source.topic.feed(b'\0\1\0\0' + struct.pack('<10f', 1, 0, 0, 0, 0.25, 0.5, 1, 0, 0, 9.75))
    sample = source.last
    assert source.rates(sample) == pytest.approx((0.25, 0.5, 1))
    assert tuple(sample.view.acceleration(sample.data)) == (0, 0, 9.75)
