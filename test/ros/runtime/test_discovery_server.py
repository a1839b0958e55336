"""The node and the commands as clients of a real discovery server, on loopback."""

import os
from pathlib import Path
import shutil
import socket
import sys

import pytest
from rclpy.utilities import get_rmw_implementation_identifier

from processes import CLI, command
from quat_euler_node.ros.runtime.middleware import has_fast_dds_2

# Fast DDS 2 wants the server's id. Fast DDS 3 wants a command's number, and 42 is a plain server.
# `fastdds discovery` hides that, but the wheels lack the psutil that it needs.
FIRST_ARGUMENTS = ['-i', '0'] if has_fast_dds_2() else ['42']


@pytest.fixture
def env(robot):
    folders = os.pathsep.join([str(Path(sys.executable).parent), os.environ['PATH']])
    server = shutil.which('fast-discovery-server', path=folders)
    if not (server and 'fastrtps' in get_rmw_implementation_identifier()):
        pytest.skip('needs Fast DDS and its discovery server')
    with socket.socket(type=socket.SOCK_DGRAM) as probe:
        probe.bind(('127.0.0.1', 0))
        port = probe.getsockname()[1]
    robot.spawn(['timeout', '90', server, *FIRST_ARGUMENTS, '-l', '127.0.0.1', '-p', str(port)])
    return os.environ | {'ROS_DISCOVERY_SERVER': f'127.0.0.1:{port}'}


def test_everything_works_with_no_settings(robot, env):
    robot.peer('publish', 'sensor_msgs/Imu', 'orientation', module='talker', env=env)
    robot.peer('listen', module='talker', env=env)
    robot.start(env=env)
    robot.wait_for_log('heard')
    topic = f'{robot.namespace}/orientation'
    assert not robot.node.count_publishers(topic)  # which only the server's clients can see
    for words, expected in (
        (['echo', topic], 'heading   40.00'),
        (['echo', '--seconds', 60], f'{topic:<32}  sensor_msgs/msg/Imu'),
        (['check'], 'samples, 0 s of turning'),
        (['demo'], ' s  heading'),
    ):
        process = robot.spawn(command(CLI, *words), env=env)
        robot.wait_for_log(expected)
        process.terminate()
    assert 'no sample came for' not in robot.log
