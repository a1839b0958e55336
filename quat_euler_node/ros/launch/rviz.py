"""The processes of `rviz:=true`: rviz2, and the publisher of its fixed frame."""

import os

from ament_index_python.packages import get_package_share_directory, get_packages_with_prefixes
from launch.actions import EmitEvent
from launch.events import Shutdown, matches_action
from launch.events.process import ShutdownProcess
from launch_ros.actions import Node

from quat_euler_node.ros.launch.plan import LaunchPlan
from quat_euler_node.ros.outputs.view import VIEW_FRAME


def rviz_nodes(package: str, todo: LaunchPlan, ends_launch: bool) -> list[Node]:
    """Return what to start. Closing the window ends these, or else the whole launch."""
    # rviz2 reports an error unless its fixed frame is in TF. So it gets TF topics of its own,
    # with that one frame on them, and the robot's stay as they are.
    private_tf = {name: f'{todo.node_name}/_rviz{name}' for name in ('/tf', '/tf_static')}
    common = {'namespace': todo.namespace, 'output': 'screen'}
    helpers = []
    if 'tf2_ros' in get_packages_with_prefixes():  # rviz2 depends on it
        helpers.append(Node(
            package='tf2_ros', executable='static_transform_publisher',
            arguments=['--frame-id', VIEW_FRAME, '--child-frame-id', f'{VIEW_FRAME}_origin'],
            ros_arguments=[*_remap(private_tf), '--log-level', 'warn'], **common))

    events = [ShutdownProcess(process_matcher=matches_action(helper)) for helper in helpers]
    if ends_launch:
        events = [Shutdown(reason='the rviz2 window was closed')]
    config = os.path.join(get_package_share_directory(package), 'config', 'quat_euler.rviz')
    rviz = Node(
        package='rviz2', executable='rviz2', arguments=['-d', config, '-f', VIEW_FRAME],
        ros_arguments=_remap({'euler/markers': todo.rviz_topic, **private_tf}),
        # The view has no stamps, and must also work while simulated time stands still.
        parameters=[{'use_sim_time': False}],
        on_exit=[EmitEvent(event=event) for event in events], **common)
    return [rviz, *helpers]


def _remap(topics: dict[str, str]) -> list[str]:
    """Return ROS arguments. Unlike `remappings`, they win over a parent's SetRemap of /tf."""
    return [word for old, new in topics.items() for word in ('-r', f'{old}:={new}')]
