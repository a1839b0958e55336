"""Run a simulated IMU through the node, and show the angles live."""

import argparse
import os
import sys
from time import monotonic

from quat_euler_node.cli.options import CommandError, seconds
from quat_euler_node.cli.readout import Readout, format_angles
from quat_euler_node.core.conventions import HeadingAttitudeBank
from quat_euler_node.ros.runtime.process import StopSignals, keep_to_this_machine, ros_context
from quat_euler_node.settings import Settings

# Seconds to wait for the first angles.
_TIMEOUT = 10.0


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the command's arguments."""
    parser.add_argument(
        '--seconds', type=seconds, default=10.0, metavar='N', help='How long to run. Default: 10.')


def run(arguments: argparse.Namespace) -> None:
    """Run the IMU, the node and a listener, which talk over DDS on this machine only."""
    if not keep_to_this_machine():
        print("Under rmw_zenoh, the demo's topics reach as far as its router.", file=sys.stderr)
    ros_arguments = '--ros-args', '-r', f'__ns:=/quat_euler_demo_{os.getpid()}'
    with StopSignals() as signals, ros_context(['quat_euler', *ros_arguments]):
        from geometry_msgs.msg import Vector3Stamped
        from rclpy.node import Node
        from rclpy.parameter import Parameter

        from quat_euler_node.ros.node import QuatEulerNode
        from quat_euler_node.ros.runtime.executor import spin
        from quat_euler_node.ros.simulated_imu import PERIOD, SimulatedImu

        print('A simulated IMU turns, climbs until its nose points straight up, goes over the '
              'top and rolls upright.', flush=True)
        period = min(arguments.seconds, PERIOD)
        readout = Readout(period / 20)
        launched, start = monotonic(), None

        def show(message: Vector3Stamped) -> None:
            nonlocal start
            start = start or monotonic()
            angles = message.vector.x, message.vector.y, message.vector.z
            line = format_angles(HeadingAttitudeBank._fields, angles, degrees=True)
            if abs(angles[1]) > 90 - Settings().pole_margin_deg:
                line += '  at the pole'
            readout.show(f'{monotonic() - start:4.1f} s  {line}')

        def is_over() -> bool:
            end = launched + _TIMEOUT
            if start:
                end = start + arguments.seconds
            return signals.received() or monotonic() > end

        imu, listener = SimulatedImu(period), Node('readout')
        listener.create_subscription(Vector3Stamped, 'euler', show, 10)
        node = QuatEulerNode(parameter_overrides=[
            Parameter('topic', value='demo/imu'), Parameter('degrees', value=True)])
        with readout:
            spin([node, imu, listener], until=is_over)
        if not (start or signals.received()):
            raise CommandError('no angles came; check that DDS may use the loopback interface')
