"""
Subscribe to all that a node offers beside its angles: recorder SOURCES [--no-markers].

The middleware receives each message, and nothing reads it. To read them all in Python would take
a core, which a real recorder does not.
"""

import sys
from time import sleep

from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import Vector3Stamped
import rclpy
from sensor_msgs.msg import Imu
from std_msgs.msg import Float64
from visualization_msgs.msg import MarkerArray

from quat_euler_node.ros.runtime.process import StopSignals, ros_context

TYPES = {
    'heading': Float64, 'attitude': Float64, 'bank': Float64, 'rates': Vector3Stamped,
    'stddev': Vector3Stamped, 'imu': Imu, 'markers': MarkerArray}


def main() -> None:
    """Print a line once reports come, and go on until a signal."""
    if '--no-markers' in sys.argv:
        del TYPES['markers']
    node, reports = rclpy.create_node('recorder'), []
    for number in range(int(sys.argv[1])):
        for name, kind in TYPES.items():
            topic = f's{number}/euler/{name}'
            node.create_subscription(kind, topic, lambda *_: None, 100, raw=True)

    node.create_subscription(DiagnosticArray, '/diagnostics', reports.append, 10, raw=True)
    while len(reports) < 2:  # by then the other topics have matched too
        rclpy.spin_once(node)
    print('connected', flush=True)
    while not signals.received():
        sleep(0.1)


if __name__ == '__main__':
    ros_arguments = sys.argv[sys.argv.index('--ros-args'):]
    with StopSignals() as signals, ros_context(['recorder', *ros_arguments]):
        main()
