"""ROS messages to test with."""

import math

from builtin_interfaces.msg import Time
from geometry_msgs.msg import Quaternion, TransformStamped
from sensor_msgs.msg import Imu
from std_msgs.msg import Header

from quat_euler_node import quaternion_from_euler

TURN_DEG = 40.0, 20.0, -10.0
TURN = tuple(map(math.radians, TURN_DEG))


def quaternion(degrees=TURN_DEG, q=None):
    x, y, z, w = map(float, quaternion_from_euler(degrees, degrees=True) if q is None else q)
    return Quaternion(x=x, y=y, z=z, w=w)


def header(sec=7, frame='imu_link'):
    """Return a header, with a zero stamp if `sec` is None."""
    stamp = Time() if sec is None else Time(sec=sec, nanosec=123456789)
    return Header(stamp=stamp, frame_id=frame)


def imu(degrees=TURN_DEG, sec=7, frame='imu_link', q=None, **fields):
    return Imu(header=header(sec, frame), orientation=quaternion(degrees, q), **fields)


def transform(child, degrees=TURN_DEG, sec=7, frame='odom'):
    message = TransformStamped(header=header(sec, frame), child_frame_id=child)
    message.transform.rotation = quaternion(degrees)
    return message


def holding(message_type, path):
    """Return a message with TURN at a dotted path, and a header if its type has one."""
    if not path:
        return quaternion()
    message = parent = message_type()
    *steps, last = path.split('.')
    for step in steps:
        parent = getattr(parent, step)
    setattr(parent, last, quaternion())
    if hasattr(message, 'header'):
        message.header = header()
    return message


def xyz(value):
    value = getattr(value, 'vector', value)
    return value.x, value.y, value.z
