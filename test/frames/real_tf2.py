"""
Ask the real tf2, ROS 2's or ROS 1's, for each stamp as soon as it can answer. JSON in and out.

A case is its two ends, the child of its trigger link, and its transforms.
"""

import json
import sys

from geometry_msgs.msg import TransformStamped
import tf2_py

try:
    from rclpy.time import Time
except ImportError:
    from rospy import Time

    def times(nanoseconds):
        return Time(nsecs=nanoseconds), Time(nsecs=nanoseconds)
else:
    def times(nanoseconds):
        return Time(nanoseconds=nanoseconds), Time(nanoseconds=nanoseconds).to_msg()


def answers(child, parent, trigger, transforms):
    buffer, pending = tf2_py.BufferCore(), []
    for index, (above, below, stamp, q, position, is_static) in enumerate(transforms):
        message = TransformStamped(child_frame_id=below)
        message.header.frame_id, message.header.stamp = above, times(stamp)[1]
        r, t = message.transform.rotation, message.transform.translation
        r.x, r.y, r.z, r.w, t.x, t.y, t.z = *q, *position
        (buffer.set_transform_static if is_static else buffer.set_transform)(message, 'test')
        if below == trigger:
            pending.append(stamp)
        for wanted in sorted(pending):
            try:
                found = buffer.lookup_transform_core(parent, child, times(wanted)[0]).transform
            except tf2_py.TransformException:
                continue
            pending.remove(wanted)
            r, t = found.rotation, found.translation
            yield index, wanted, (r.x, r.y, r.z, r.w), (t.x, t.y, t.z)


json.dump([[*answers(*case)] for case in json.load(sys.stdin)], sys.stdout)
