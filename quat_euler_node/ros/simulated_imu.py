"""A simulated IMU for the demos: a level turn, a climb into a pole, and a roll."""

import sys
from typing import Any

import numpy as np
from rclpy.node import Node
from rclpy.qos import qos_profile_sensor_data
from rclpy.time import Time
from sensor_msgs.msg import Imu

from quat_euler_node.converter import quaternion_from_euler
from quat_euler_node.core.quaternions import Components, conjugate, multiply
from quat_euler_node.ros.runtime.executor import spin
from quat_euler_node.ros.runtime.process import StopSignals, ros_context

PERIOD = 10.0

# Samples in one flight: 50 Hz at the usual speed. A faster flight keeps them as close together,
# up to a rate that Python can keep, so that the gyro still explains each step.
_SAMPLES, _MAX_RATE = 500, 250

# The seconds over which the angular velocity is worked out.
_STEP = 1e-6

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
    frames = np.arange(len(times))
    frame, part = divmod(np.interp(seconds % PERIOD, times, frames), 1)
    # Each move starts and ends at rest, since no real body changes its angular velocity at once.
    eased = frame + part * part * (3 - 2 * part)
    now = [np.interp(eased, frames, angle) for angle in angles]
    return quaternion_from_euler(now, degrees=True)


def imu_message(seconds: float, speed: float = 1.0) -> Imu:
    """Return the sample, without a stamp, at a time in a flight. Speed 2 is twice as fast."""
    q = orientation(seconds * speed)
    change = multiply(conjugate(q), orientation((seconds + _STEP) * speed))
    imu = Imu()
    imu.header.frame_id = 'imu_link'
    imu.orientation.x, imu.orientation.y, imu.orientation.z, imu.orientation.w = map(float, q)
    velocity = imu.angular_velocity
    velocity.x, velocity.y, velocity.z = (
        float(2 * part / change[3] / _STEP) for part in change[:3])
    imu.orientation_covariance[::4] = np.radians(0.5) ** 2
    imu.linear_acceleration_covariance[0] = -1
    return imu


class SimulatedImu(Node):
    """Publish the flight on `demo/imu`, best-effort like most drivers, once someone listens."""

    def __init__(self, period: float = PERIOD, **node_options: Any) -> None:
        """Fly one round every `period` seconds."""
        super().__init__('simulated_imu', **node_options)
        self._speed = PERIOD / period
        self._publisher = self.create_publisher(Imu, 'demo/imu', qos_profile_sensor_data)
        self._start: Time | None = None
        self.create_timer(max(period / _SAMPLES, 1 / _MAX_RATE), self._publish)

    def _publish(self) -> None:
        # One reading of the clock gives both the stamp and the pose, however late this runs.
        now = self.get_clock().now()
        if self._start is None:  # a later subscriber joins the flight; a restart would be a jump
            if not self._publisher.get_subscription_count():
                return
            self._start = now
        imu = imu_message((now - self._start).nanoseconds / 1e9, self._speed)
        imu.header.stamp = now.to_msg()
        self._publisher.publish(imu)


if __name__ == '__main__':
    with StopSignals() as signals, ros_context(sys.argv):
        spin([SimulatedImu()], until=signals.received)
