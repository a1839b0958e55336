"""
Fast peers in processes of their own.

    peers count TOPIC HZ    publishes Imu messages whose stamps count up, until a signal
    peers grow TOPIC        publishes a Path of 3,000 poses, one longer ten times a second
    peers gauge TOPIC       listens until a signal, then prints what it missed and its longest wait
    peers visit             calls a service of the node and leaves, as `ros2 param` does
    peers doomed N          starts N subscribers, and kills each within a quarter of a second
"""

import json
import os
import random
import signal
import struct
import sys
from time import monotonic, sleep

from geometry_msgs.msg import PoseStamped, Vector3Stamped
from nav_msgs.msg import Path
from rcl_interfaces.srv import ListParameters
import rclpy
from rclpy.serialization import serialize_message
from sensor_msgs.msg import Imu

from quat_euler_node.ros.runtime.executor import spin
from quat_euler_node.ros.runtime.process import StopSignals, ros_context
from samples import holding, imu

ROS_ARGUMENTS = ['peers', *sys.argv[sys.argv.index('--ros-args'):]]


def count(node, stopped, topic, rate):
    publisher, data = node.create_publisher(Imu, topic, 100), serialize_message(imu())
    start, sent = monotonic(), 0
    while not stopped():
        sent += 1
        sleep(max(0, start + sent / float(rate) - monotonic()))
        seconds, rest = divmod(sent, 1000)
        publisher.publish(data[:4] + struct.pack('<iI', seconds, rest * 10**6) + data[12:])


def grow(node, stopped, topic):
    publisher = node.create_publisher(Path, topic, 10)
    pose = holding(PoseStamped, 'pose.orientation')
    two, three = (serialize_message(Path(poses=[pose] * n)) for n in (2, 3))
    element = three[len(two):]
    for length in range(3000, 9000):
        publisher.publish(two[:20] + struct.pack('<I', length) + two[24:] + element * (length - 2))
        sleep(0.1)
        if stopped():
            break


def gauge(node, stopped, topic):
    numbers, times, settled = [], [], None

    def hear(data, _=None):
        nonlocal settled
        # While peers still find each other, shared memory can stall any of them.
        settled = settled or monotonic() + 2
        if monotonic() > settled:
            seconds, nanoseconds = struct.unpack_from('<iI', data, 4)
            numbers.append(seconds * 1000 + nanoseconds // 10**6)
            times.append(monotonic())
            if len(numbers) == 1:
                print('gauging', topic, flush=True)

    node.create_subscription(Vector3Stamped, topic, hear, 5000, raw=True)
    spin([node], until=lambda: stopped() and not times.append(monotonic()))
    if numbers:
        print('gauged', json.dumps({
            'heard': len(numbers), 'missed': numbers[-1] - numbers[0] + 1 - len(numbers),
            'gap': round(max(map(float.__sub__, times[1:], times)), 3)}), flush=True)


def visit(node, stopped):
    client = node.create_client(ListParameters, 'quat_euler/list_parameters')
    assert client.wait_for_service(20)
    rclpy.spin_until_future_complete(node, client.call_async(ListParameters.Request()), None, 2)


def doomed(kills):
    rng = random.Random(0)
    for _ in range(int(kills)):
        if not (child := os.fork()):
            signal.alarm(10)
            rclpy.init(args=ROS_ARGUMENTS)
            node = rclpy.create_node('doomed')
            node.create_subscription(Vector3Stamped, 'euler', lambda _: None, 10)
            rclpy.spin(node)
        sleep(rng.uniform(0, 0.25))
        os.kill(child, signal.SIGKILL)
        os.waitpid(child, 0)


role, *words = sys.argv[1:sys.argv.index('--ros-args')]
if role == 'doomed':
    doomed(*words)
else:
    with StopSignals() as signals, ros_context(ROS_ARGUMENTS):
        globals()[role](rclpy.create_node(role), signals.received, *words)
