"""The launch description that both launch files share."""

import sys

from ament_index_python.packages import get_packages_with_prefixes
from launch import LaunchContext, LaunchDescription, logging
from launch.actions import DeclareLaunchArgument, OpaqueFunction
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue

from quat_euler_node.ros.launch.origins import take_arguments
from quat_euler_node.ros.launch.plan import ARGUMENTS, plan
from quat_euler_node.ros.launch.respawn import RespawnFolder
from quat_euler_node.ros.launch.rviz import rviz_nodes

PACKAGE = 'quat_euler_node'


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
    if left_over:
        todo.warnings.append(
            f'not inheriting {", ".join(left_over)} from an earlier include of this file. Pass '
            'what both need to both, and put each include in a GroupAction (a group)')
    for warning in todo.warnings:
        logging.get_logger(PACKAGE).warning(warning)

    common = {'namespace': todo.namespace, 'output': 'screen'}
    # ParameterValue keeps launch from reading text as YAML once more.
    values = {name: ParameterValue(value) for name, value in todo.parameters.items()}
    if todo.respawn:
        folder = RespawnFolder()
        keeping = {'additional_env': folder.environment, 'on_exit': folder.on_exit}
    else:
        keeping = {}
    nodes = [Node(
        package=PACKAGE, executable='quat_euler_node', name=todo.node_name,
        parameters=[*filter(None, [todo.params_file, values])],
        remappings=[('euler', todo.output)], respawn=todo.respawn, respawn_delay=1.0, **keeping,
        **common)]
    if demo:
        nodes.append(Node(
            executable=sys.executable, arguments=['-m', f'{PACKAGE}.ros.simulated_imu'],
            exec_name='simulated_imu', remappings=[('demo/imu', todo.parameters['topic'])],
            **common))
    if todo.rviz_topic:
        nodes += rviz_nodes(PACKAGE, todo, ends_launch=demo)
    return nodes
