"""PX4's types: which field is the orientation, and when its yaw is not from north."""

import struct

import pytest

from inputs import make_input
from quat_euler_node.messages.schema import Array, Struct
from quat_euler_node.monitors.monitor import Context
from quat_euler_node.problems import Code, State

FOUR = Array('float32', 4)


def convert(name, field, flag, value, **values):
    fields = {'timestamp': 'uint64', field: FOUR, 'delta_q_reset': FOUR, flag: 'uint16'}
    source = make_input(Struct(f'px4_msgs/msg/{name}', fields), degrees=True, **values)
    source.topic.feed(b'\0\1\0\0' + struct.pack('<Q8fH', 1, 1, 0, 0, 0, 0, 1, 0, 0, value))
    assert source.last.angles == pytest.approx((90, 0, 0))
    return source.review(Context(0)).problems


@pytest.mark.parametrize('field', ['q', 'q_d', 'q_att', 'quaternion'])
def test_each_name_of_the_orientation_is_found(field):
    assert convert('Any', field, 'flags', 32) == []


@pytest.mark.parametrize(('name', 'flag', 'value', 'is_doubtful'), [
    ('VehicleOdometry', 'pose_frame', 1, False),
    ('VehicleOdometry', 'pose_frame', 2, True),
    ('GimbalDeviceAttitudeStatus', 'device_flags', 32 | 16, True),
    ('GimbalDeviceAttitudeStatus', 'device_flags', 0, True),
    ('GimbalDeviceAttitudeStatus', 'device_flags', 16, False),
    ('GimbalDeviceAttitudeStatus', 'device_flags', 64, False),
])
def test_a_yaw_that_is_not_from_north_is_doubtful_until_axes_is_set(
    name, flag, value, is_doubtful,
):
    doubts = convert(name, 'q', flag, value)
    assert [(doubt.code, doubt.state, flag in doubt.text) for doubt in doubts] == [
        (Code.NOT_FROM_NORTH, State.DOUBTFUL, True)] * is_doubtful
    assert convert(name, 'q', flag, value, axes='ned') == []


def test_an_unknown_frame_is_a_remark():
    (note,) = convert('VehicleOdometry', 'q', 'pose_frame', 0)
    assert 'need not count from north' in note.text and note.state is State.OK
