"""A simulated IMU for the demos: a level turn, a climb into a pole, and a roll."""

import sys
from time import monotonic
from typing import Any

import numpy as np
from rclpy.node import Node
from rclpy.qos import qos_profile_sensor_data
from sensor_msgs.msg import Imu

from quat_euler_node.converter import quaternion_from_euler
from quat_euler_node.core.quaternions import Components, conjugate, multiply
from quat_euler_node.ros.runtime.executor import spin
from quat_euler_node.ros.runtime.process import StopSignals, ros_context

PERIOD = 10.0
_RATE = 50

# Seconds, then heading, attitude and bank in degrees. The nose rests straight up for a second,
# and then goes on over the top.
_KEY_FRAMES = np.array([
    (0.0, 0, 0, 0),
    (2.0, 60, 0, -25),
    (3.0, 60, 30, 0),
    (4.5, 60, 90, 0),
    (5.5, 60, 90, 0),
    (7.0, 60, 160, 0),
    (8.5, 60, 180, 180),
    (PERIOD, 180, 180, 180),
])


def orientation(seconds: float) -> Components:
    """Return the quaternion at a time in the flight, which repeats."""
    times, *angles = _KEY_FRAMES.T
    now = [np.interp(seconds % PERIOD, times, angle) for angle in angles]
    return quaternion_from_euler(now, degrees=True)


class SimulatedImu(Node):
    """Publish the flight on `demo/imu`, best-effort like most drivers, once someone listens."""

    def __init__(self, period: float = PERIOD, **node_options: Any) -> None:
        """Fly one round every `period` seconds."""
        super().__init__('simulated_imu', **node_options)
        self._speed = PERIOD / period
        self._publisher = self.create_publisher(Imu, 'demo/imu', qos_profile_sensor_data)
        self._start = monotonic()
        self.create_timer(1 / _RATE, self._publish)

    def _publish(self) -> None:
        if not self._publisher.get_subscription_count():
            self._start = monotonic()
        seconds, step = monotonic() - self._start, 1e-6
        q = orientation(seconds * self._speed)
        change = multiply(conjugate(q), orientation((seconds + step) * self._speed))

        imu = Imu()
        imu.header.stamp = self.get_clock().now().to_msg()
        imu.header.frame_id = 'imu_link'
        imu.orientation.x, imu.orientation.y, imu.orientation.z, imu.orientation.w = map(float, q)
        velocity = imu.angular_velocity
        velocity.x, velocity.y, velocity.z = (
            float(2 * part / change[3] / step) for part in change[:3])
        imu.orientation_covariance[::4] = np.radians(0.5) ** 2
        imu.linear_acceleration_covariance[0] = -1
        self._publisher.publish(imu)


if __name__ == '__main__':
    with StopSignals() as signals, ros_context(sys.argv):
        spin([SimulatedImu()], until=signals.received)
