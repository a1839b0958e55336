"""The launch description that both launch files share."""

import os
import sys

from ament_index_python.packages import get_package_share_directory, get_packages_with_prefixes
from launch import LaunchContext, LaunchDescription, logging
from launch.actions import DeclareLaunchArgument, OpaqueFunction
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue

from quat_euler_node.ros.launch.plan import ARGUMENTS, NODE_NAME, plan
from quat_euler_node.settings import SettingError

PACKAGE = 'quat_euler_node'


def describe(demo: bool = False) -> LaunchDescription:
    """Return the arguments and the actions. A demo also starts a simulated IMU."""
    return LaunchDescription([
        *(DeclareLaunchArgument(name, default_value='', description=setting.describe())
          for name, setting in ARGUMENTS.items()),
        OpaqueFunction(function=_start, args=[demo]),
    ])


def _start(context: LaunchContext, demo: bool) -> list[Node]:
    arguments = dict(context.launch_configurations)
    if demo:
        arguments['topic'] = arguments['topic'] or 'demo/imu'
    todo = plan(arguments)
    # launch would find this out after starting the node, and then leave the node running.
    if todo.rviz_frame and 'rviz2' not in get_packages_with_prefixes():
        raise SettingError('rviz is true, but rviz2 is not installed; install it, or omit rviz')
    for warning in todo.warnings:
        logging.get_logger(PACKAGE).warning(warning)

    common = {'namespace': todo.namespace, 'output': 'screen'}
    # ParameterValue keeps launch from reading text as YAML once more.
    values = {name: ParameterValue(value) for name, value in todo.parameters.items()}
    clock = [{name: value} for name, value in todo.parameters.items() if name == 'use_sim_time']
    nodes = [Node(
        package=PACKAGE, executable='quat_euler_node', name=NODE_NAME,
        parameters=[*filter(None, [todo.params_file, values])],
        remappings=[('euler', todo.output)], respawn=todo.respawn, respawn_delay=1.0, **common)]
    if demo:
        nodes.append(Node(
            executable=sys.executable, arguments=['-m', f'{PACKAGE}.ros.simulated_imu'],
            exec_name='simulated_imu', remappings=[('demo/imu', todo.parameters['topic'])],
            **common))
    if todo.rviz_frame:
        config = os.path.join(get_package_share_directory(PACKAGE), 'config', 'quat_euler.rviz')
        nodes.append(Node(
            package='rviz2', executable='rviz2', arguments=['-d', config, '-f', todo.rviz_frame],
            parameters=clock, remappings=[('euler/markers', todo.marker_topic)], **common))
    return nodes
