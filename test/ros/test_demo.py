"""The demo is OK from its start to its end."""

import random
import signal

import pytest
from rclpy.node import Node
from rclpy.serialization import serialize_message
from sensor_msgs.msg import Imu

from inputs import FakeClock, make_input
from processes import CLI, TIMEOUT, command
from quat_euler_node.monitors.monitor import Context
from quat_euler_node.ros.runtime.executor import spin
from quat_euler_node.ros.simulated_imu import PERIOD, imu_message


@pytest.mark.parametrize(('speed', 'rate', 'seconds'), [(1, 50, 25), (2.5, 125, 4), (10, 250, 1)])
def test_the_watch_has_no_doubt_about_the_flight(speed, rate, seconds):
    clock, jitter = FakeClock(1000.0), random.Random(1)
    source = make_input(Imu, clock=clock)
    for count in range(1, seconds * rate):
        elapsed = (count + jitter.uniform(0, 0.9)) / rate
        clock.time = 1000 + elapsed
        message = imu_message(elapsed, speed)
        message.header.stamp.sec, message.header.stamp.nanosec = clock.stamp()
        source.topic.feed(serialize_message(message))
        if count % 10 == 0:
            assert source.review(Context(clock.time)).problems == []
    source.finish()
    assert source.review(Context(clock.time)).problems == []
    assert source.values()['jumps'] == 0


@pytest.mark.parametrize('seconds', [0.0, 2.0, 7.0, PERIOD])
def test_each_move_starts_at_rest(seconds):
    velocity = imu_message(seconds).angular_velocity
    assert (velocity.x, velocity.y, velocity.z) == pytest.approx((0, 0, 0), abs=1e-4)


def test_no_input_is_judged_once_a_signal_has_come(ros):
    node, ticks = Node('stopping'), []
    node.create_timer(0.01, lambda: ticks.append('tick'))
    answers = iter([False])  # the signal comes while the executor waits for the timer
    spin([node], until=lambda: next(answers, True))
    assert ticks == []


def test_ctrl_c_ends_the_demo_with_no_word_of_its_input(robot):
    demo = robot.spawn(command(CLI, 'demo', '--seconds', 60))
    robot.wait_for_log(' s  heading')
    demo.send_signal(signal.SIGINT)
    assert demo.wait(TIMEOUT) == 0
    assert 'has stopped' not in robot.log
