"""A process that publishes base → imu at 10° on tf_static, for a test to kill."""

import rclpy
from tf2_msgs.msg import TFMessage

from robot import qos
from samples import transform

rclpy.init()
node = rclpy.create_node('static_publisher')
publisher = node.create_publisher(TFMessage, 'tf_static', qos(latched=True, depth=1))
publisher.publish(TFMessage(transforms=[transform('imu', (10, 0, 0), frame='base')]))
rclpy.spin(node)
