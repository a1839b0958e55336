"""A peer in a process of its own: talker (publish | flood) TYPE PATH, or talker listen."""

import sys

from geometry_msgs.msg import Vector3Stamped
import rclpy
from rclpy.serialization import serialize_message

from quat_euler_node.messages.schema import load_class
from quat_euler_node.ros.runtime.process import StopSignals, ros_context
from samples import holding

with StopSignals() as signals, ros_context(['talker', *sys.argv[sys.argv.index('--ros-args'):]]):
    node = rclpy.create_node('talker')
    if sys.argv[1] == 'listen':
        node.create_subscription(Vector3Stamped, 'euler', lambda _: print('heard', flush=True), 1)
    else:
        message = holding(load_class(sys.argv[2]), sys.argv[3])
        message.header.frame_id = 'talker'
        publisher = node.create_publisher(type(message), 'orientation', 10)
        data = serialize_message(message)
        node.create_timer(0.02, lambda: publisher.publish(data))
    while not signals.received():
        if sys.argv[1] == 'flood':
            publisher.publish(data)
        else:
            rclpy.spin_once(node, timeout_sec=0.1)
    node.destroy_node()
