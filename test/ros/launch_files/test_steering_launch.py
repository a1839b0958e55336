"""
A heading loop that stops on `euler/fault`, around a small robot whose sensor fails.

Each message on that topic moves the robot's time on by the topic's period. So the robot runs in
real time, but waits for the node on a busy machine.
"""

import math
from pathlib import Path
import random
import unittest

import pytest
from std_msgs.msg import Bool, Float64
from std_srvs.srv import Trigger

from launches import connected_robot, describe, needs_build
from quat_euler_node.ros.outputs.fault import REPEAT_PERIOD
from samples import imu

LIMIT = 20  # max_heading_error_deg
DELAY = 0.5  # the seconds within which a fault is promised
RATE, MAX_TURN_RATE, GAIN = 100, 36, 3  # in Hz, deg/s and 1/s


@needs_build
@pytest.mark.launch_test
def generate_test_description():
    return describe('quat_euler.launch.py', {
        'namespace': 'steering', 'params_file': str(Path(__file__).with_name('steering.yaml'))})


class Vehicle:
    """Holds a heading, and stands still during a fault. Its sensor reads `sense(yaw, time)`."""

    def __init__(self, robot, name):
        self._robot, self._name, self._noise = robot, name, random.Random(0)
        self.time = self.yaw = self.target = self._heading = self._turn_rate = 0.0
        self.sense, self.stddev, self.is_fault = lambda yaw, time: yaw, 1.0, True
        self._publisher = robot.publisher(topic=f'/steering/{name}')
        output = f'/steering/{name}/euler'
        robot.node.create_subscription(Float64, f'{output}/heading', self._hear, 100)
        robot.node.create_subscription(Bool, f'{output}/fault', self._drive, 100)

    def run(self, seconds):
        """Go on for a time, in which there must be no fault."""
        end = self.time + seconds
        self._robot.wait(lambda: self.is_fault or self.time > end)
        assert not self.is_fault

    def stays_stopped(self, seconds):
        end, yaw = self.time + seconds, self.yaw
        self._robot.wait(lambda: not self.is_fault or self.time > end)
        assert self.is_fault and self.yaw == yaw

    def reset(self):
        assert self._robot.call(Trigger, f'/steering/quat_euler/{self._name}/reset').success
        self._robot.wait(lambda: not self.is_fault)

    def _hear(self, message):
        self._heading = message.data

    def _drive(self, fault):
        self.is_fault = fault.data
        wanted = min(max(GAIN * (self.target - self._heading), -MAX_TURN_RATE), MAX_TURN_RATE)
        self._turn_rate = wanted * (not self.is_fault)
        for _ in range(round(REPEAT_PERIOD * RATE)):
            self.time += 1 / RATE
            self.yaw += self._turn_rate / RATE
            self._publisher.publish(self._message())

    def _message(self):
        message = imu((self.sense(self.yaw, self.time), 0, 0))
        stamp = message.header.stamp
        stamp.sec, stamp.nanosec = divmod(round(self.time * 1e9), 10 ** 9)
        message.orientation_covariance[8] = math.radians(self.stddev) ** 2
        message.angular_velocity.z = math.radians(self._turn_rate) + self._noise.gauss(0, 0.002)
        message.linear_acceleration.z = self._noise.gauss(9.81, 0.03)
        return message


def started(robot, name):
    """Return a vehicle that has stood still, and then turned to 30 degrees."""
    vehicle = Vehicle(robot, name)
    robot.wait(lambda: not vehicle.is_fault)
    vehicle.run(6)
    vehicle.target = 30
    vehicle.run(2.5)
    assert vehicle.yaw == pytest.approx(30, abs=1)
    return vehicle


class TestStopping(unittest.TestCase):

    def test_a_quaternion_that_freezes_in_a_turn(self):
        with connected_robot() as robot:
            vehicle = started(robot, 'freeze')
            vehicle.target = 150
            vehicle.run(1)
            frozen = vehicle.yaw
            vehicle.sense = lambda *_: frozen
            robot.wait(lambda: vehicle.is_fault)
            assert 0 < vehicle.yaw - frozen < LIMIT + DELAY * MAX_TURN_RATE
            vehicle.stays_stopped(3)
            vehicle.sense = lambda yaw, _: yaw
            vehicle.stays_stopped(0.5)
            vehicle.reset()
            vehicle.run(4)
            assert vehicle.yaw == pytest.approx(150, abs=1)

    def test_a_driver_that_restarts_with_a_step(self):
        with connected_robot() as robot:
            vehicle = started(robot, 'restart')
            vehicle.sense = lambda yaw, _: yaw + 90
            robot.wait(lambda: vehicle.is_fault)
            assert abs(vehicle.yaw - 30) < DELAY * MAX_TURN_RATE
            vehicle.stays_stopped(10)
            vehicle.target = vehicle.yaw + 90  # a person has looked, and accepts the new zero
            vehicle.reset()
            vehicle.run(2)

    def test_a_magnet_that_pulls_the_heading(self):
        with connected_robot() as robot:
            vehicle = started(robot, 'magnet')
            start, pull = vehicle.time, 40 / 5
            vehicle.sense = lambda yaw, time: yaw + min(pull * (time - start), 40)
            robot.wait(lambda: vehicle.is_fault)
            assert LIMIT / 2 < 30 - vehicle.yaw < LIMIT + DELAY * pull
            vehicle.stays_stopped(5)
            vehicle.target = vehicle.yaw + 40
            vehicle.reset()
            vehicle.run(2)

    def test_a_sensor_that_states_a_large_deviation(self):
        with connected_robot() as robot:
            vehicle = started(robot, 'deviation')
            vehicle.target, vehicle.stddev = 90, 86
            robot.wait(lambda: vehicle.is_fault)
            assert vehicle.yaw - 30 < DELAY * MAX_TURN_RATE
            vehicle.stays_stopped(2)
            vehicle.stddev = 1
            robot.wait(lambda: not vehicle.is_fault)
            vehicle.run(3.5)
            assert vehicle.yaw == pytest.approx(90, abs=1)
