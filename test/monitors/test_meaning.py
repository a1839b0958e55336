"""Frames, variances and settings that change what the angles mean."""

from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import Odometry
import pytest
from rclpy.serialization import serialize_message
from sensor_msgs.msg import Imu

from inputs import make_input
from quat_euler_node.monitors.monitor import Context
from quat_euler_node.problems import Code, State
from samples import header
from timeline import Timeline


def problems(message, **values):
    source = make_input(type(message), **values)
    source.topic.feed(serialize_message(message))
    return source.review(Context(0)).problems


def doubts(message, **values):
    return [p.code for p in problems(message, **values) if p.state is State.DOUBTFUL]


@pytest.mark.parametrize(('kind', 'frame', 'values', 'expected'), [
    (Imu, 'earth', {}, [Code.EARTH_FRAME]),
    (Imu, 'gnss/ECEF', {'axes': 'enu'}, [Code.EARTH_FRAME]),
    (Imu, 'earth/imu', {}, []),
    (Imu, 'base_ned', {}, [Code.NED_FRAME]),
    (Imu, 'base_ned', {'axes': 'enu'}, []),
    (PoseStamped, 'camera_color_optical_frame', {}, [Code.OPTICAL_FRAME]),
    (PoseStamped, 'camera_color_optical_frame', {'axes': 'enu'}, []),
    (PoseStamped, 'camera_color_optical_frame', {'axes': 'optical'}, []),
    (PoseStamped, 'camera_link', {}, []),
    (Imu, 'camera_imu_optical_frame', {}, []),
])
def test_what_a_frames_name_says(kind, frame, values, expected):
    assert doubts(kind(header=header(frame=frame)), **values) == expected


def test_with_check_off_a_doubt_is_only_a_note():
    (note,) = problems(Imu(header=header(frame='earth')), check=False)
    assert (note.code, note.state) == (Code.EARTH_FRAME, State.OK)


@pytest.mark.parametrize(('variances', 'values', 'is_doubtful'), [
    ((0, 0, 1000), {}, True), ((0, 0, 39.6), {}, True), ((0, 0, 39.4), {}, False),
    ((1000, 1000, 1), {}, False), ((0, 0, 1000), {'ignore_covariance_flag': True}, False),
    ((0, 0, 1000), {'axes': 'ned'}, True), ((0, 0, 1000), {'axes': 'y_up'}, False),
    ((0, 1000, 0), {'axes': 'optical'}, True),
])
def test_an_imu_that_says_that_it_has_no_heading(variances, values, is_doubtful):
    message = Imu()
    message.orientation_covariance[::4] = variances
    assert doubts(message, **values) == [Code.NO_HEADING] * is_doubtful


def test_the_doubt_lasts_until_the_imu_has_a_heading():
    timeline = Timeline().stream(1, 10, variances=(1, 1, 1000)).wait(0.3)
    assert 'variance of heading is 1000 rad²' in timeline.status.describe()
    assert timeline.stream(1, 10, variances=(1, 1, 1)).status.state is State.OK


def test_the_variance_of_odometry_means_nothing():
    message = Odometry()
    message.pose.covariance[::7] = 1e6
    assert problems(message) == []


@pytest.mark.parametrize(('values', 'texts'), [
    ({}, []),
    ({'fields_hold': 'wxyz', 'field': 'orientation'}, []),
    ({'child_frame': 'a'}, ['child_frame has no effect on sensor_msgs/msg/Imu.']),
    ({'order': 'wxyz'}, ['order has no effect on sensor_msgs/msg/Imu. For fields named']),
    ({'rates_from': 'quaternion'}, ['The stamps are zero, so rates_from can give no rates.']),
])
def test_a_setting_that_does_nothing_is_a_note(values, texts):
    found = problems(Imu(), **values)
    assert [(p.state, p.text[:len(text)]) for p, text in zip(found, texts, strict=True)] == [
        (State.OK, text) for text in texts]
