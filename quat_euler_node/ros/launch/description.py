"""The launch description that both launch files share."""

import sys
from typing import Any

from ament_index_python.packages import get_packages_with_prefixes
from launch import LaunchContext, LaunchDescription, logging
from launch.actions import DeclareLaunchArgument, OpaqueFunction
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue

from quat_euler_node.pipeline import respawn
from quat_euler_node.ros.launch.origins import take_arguments
from quat_euler_node.ros.launch.plan import ARGUMENTS, plan, without_tilde
from quat_euler_node.ros.launch.rviz import has_display, rviz_nodes
from quat_euler_node.ros.launch.temporary import TemporaryFile
from quat_euler_node.settings import SettingError

PACKAGE = 'quat_euler_node'

_NO_DISPLAY = 'rviz2 has no display; check DISPLAY (ssh needs -X), or omit rviz'


class _Listed(DeclareLaunchArgument):
    """An argument that `ros2 launch -s` lists, and that leaves no default behind in a parent."""

    def execute(self, context: LaunchContext) -> None:
        pass


def describe(demo: bool = False) -> LaunchDescription:
    """Return the arguments and the actions. A demo adds a simulated IMU, and ends with rviz."""
    return LaunchDescription([
        *(_Listed(name, default_value='', description=setting.describe())
          for name, setting in ARGUMENTS.items()),
        OpaqueFunction(function=_start, args=[demo]),
    ])


def _start(context: LaunchContext, demo: bool) -> list[Node]:
    arguments, inherited, left_over = take_arguments(context)
    todo = plan(arguments, inherited, has_rviz='rviz2' in get_packages_with_prefixes())
    if demo:
        todo.parameters.setdefault('topic', 'demo/imu')
    # A robot's angles neither wait for a display, nor depend on one.
    if todo.rviz_topics and not has_display(connect=demo):
        if demo:
            raise SettingError(_NO_DISPLAY)
        todo.warnings.append(_NO_DISPLAY)
        todo.rviz_topics.clear()
    if left_over:
        todo.warnings.append(
            f'not inheriting {", ".join(left_over)} from an earlier include of this file. Pass '
            'what both need to both, and put each include in a GroupAction (a group)')
    for warning in todo.warnings:
        logging.get_logger(PACKAGE).warning(warning)

    common = {'namespace': todo.namespace, 'output': 'screen'}
    # ParameterValue keeps launch from reading text as YAML once more.
    values = {name: ParameterValue(value) for name, value in todo.parameters.items()}
    ros_arguments = []
    if todo.log_level:
        ros_arguments = ['--log-level', todo.log_level]
    nodes = [Node(
        package=PACKAGE, executable='quat_euler_node', name=todo.node_name,
        parameters=[*filter(None, [todo.params_file, values])], ros_arguments=ros_arguments,
        remappings=[('euler', todo.output)], **_respawning(todo.respawn), **common)]
    if demo:
        topic = without_tilde(todo.parameters['topic'], todo.node_name)
        nodes.append(Node(
            executable=sys.executable, arguments=['-m', f'{PACKAGE}.ros.simulated_imu'],
            exec_name='simulated_imu', remappings=[('demo/imu', topic)], **common))
    if todo.rviz_topics:
        try:
            nodes += rviz_nodes(PACKAGE, todo, ends_launch=demo)
        except OSError as error:  # such as a full disk
            logging.get_logger(PACKAGE).warning(f'not starting rviz2: {error}')
    return nodes


def _respawning(is_wanted: bool) -> dict[str, Any]:
    """Return the options that start the node again, with a file in which it keeps its state."""
    if not is_wanted:
        return {}
    options: dict[str, Any] = {'respawn': True, 'respawn_delay': 1.0}
    try:
        file = TemporaryFile('state.json', respawn.FRESH)
    except OSError:  # the node finds no file, and says so
        return options | {'additional_env': {respawn.VARIABLE: '/no-temporary-folder/state.json'}}

    def on_exit(_: object, context: LaunchContext) -> None:
        if context.is_shutdown:
            file.remove()

    return options | {'additional_env': {respawn.VARIABLE: str(file.path)}, 'on_exit': on_exit}
