"""What the launch_testing tests share. Importing this skips them where it is missing."""

from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest

pytest.importorskip('launch_testing', reason="ROS's launch tools are not installed")

from ament_index_python.packages import get_package_share_directory, get_packages_with_prefixes
from launch import LaunchDescription, logging
from launch.actions import GroupAction, IncludeLaunchDescription
from launch_testing import post_shutdown_test
from launch_testing.actions import ReadyToTest
import rclpy

from robot import Robot

__all__ = [
    'connected_robot', 'describe', 'include_all', 'launch_log', 'needs_build',
    'post_shutdown_test']

needs_build = pytest.mark.skipif(
    'quat_euler_node' not in get_packages_with_prefixes(),
    reason='the launch tests need a colcon build of this package')


def describe(name, *argument_sets):
    """Include an installed launch file once for each set of arguments."""
    path = Path(get_package_share_directory('quat_euler_node'), 'launch', name)
    return include_all(*((path, arguments) for arguments in argument_sets))


def include_all(*files):
    """Include each launch file with its arguments, in a scope of its own."""
    includes = [
        IncludeLaunchDescription(str(path), launch_arguments=arguments.items())
        for path, arguments in files]
    return LaunchDescription([*(GroupAction([include]) for include in includes), ReadyToTest()])


def launch_log(handler):
    """Hand what launch files log to a handler."""
    for name in 'quat_euler_node', 'launch.user':
        logging.get_logger(name).addHandler(handler)


@contextmanager
def connected_robot():
    """Yield a Robot. launch_testing runs unittest classes, which have no fixtures."""
    context = rclpy.Context()
    context.init(args=[])
    with TemporaryDirectory() as folder, Robot(Path(folder), context) as robot:
        yield robot
    context.shutdown()
