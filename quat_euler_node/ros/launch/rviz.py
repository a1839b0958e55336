"""The processes of `rviz:=true`: rviz2, and the publisher of its fixed frame."""

from collections.abc import Mapping
import ctypes
import math
import os
from pathlib import Path
import sys

from ament_index_python.packages import get_package_share_directory
from launch import LaunchContext
from launch.actions import EmitEvent
from launch.events import Shutdown, matches_action
from launch.events.process import ProcessExited, ShutdownProcess
from launch_ros.actions import Node
import yaml

from quat_euler_node.ros.launch.plan import LaunchPlan
from quat_euler_node.ros.launch.temporary import TemporaryFile
from quat_euler_node.ros.outputs.view import VIEW_FRAME, WIDTH, layout


def has_display(connect: bool) -> bool:
    """Return whether a display is named and, with `connect`, lets us in. That may take long."""
    if sys.platform != 'linux':
        return True
    if not os.environ.get('DISPLAY'):
        return False
    if not connect:
        return True
    try:
        open_display = ctypes.CDLL('libX11.so.6').XOpenDisplay
    except OSError:  # rviz2 may bring its own
        return True
    open_display.restype = ctypes.c_void_p
    # It stays open, since an X server starts afresh when its last client leaves.
    return bool(open_display(None))


def rviz_nodes(package: str, todo: LaunchPlan, ends_launch: bool) -> list[Node]:
    """Return what to start. Closing the window ends these, or else the whole launch."""
    # rviz2 reports an error unless its fixed frame is in TF. So it gets TF topics of its own,
    # with that one frame on them, and the robot's stay as they are. Unlike `remappings`, these
    # arguments win over a parent's SetRemap of /tf.
    private_tf = []
    for name in '/tf', '/tf_static':
        private_tf += ['-r', f'{name}:={todo.node_name}/_rviz{name}']
    common = {'namespace': todo.namespace, 'output': 'screen'}
    frame_publisher = Node(
        package='tf2_ros', executable='static_transform_publisher',
        arguments=['--frame-id', VIEW_FRAME, '--child-frame-id', f'{VIEW_FRAME}_origin'],
        ros_arguments=[*private_tf, '--log-level', 'warn'], **common)

    # A copy, because rviz2 offers to save over the file that it opened.
    installed = Path(get_package_share_directory(package), 'config', 'quat_euler.rviz')
    config = TemporaryFile(installed.name, _showing(todo.rviz_topics, installed.read_text()))

    def on_exit(event: ProcessExited, context: LaunchContext) -> EmitEvent | None:
        config.remove()
        if context.is_shutdown:
            return None
        if not ends_launch:
            matcher = matches_action(frame_publisher)
            return EmitEvent(event=ShutdownProcess(process_matcher=matcher))
        if event.returncode:  # only an exception gives the launch a status other than 0
            raise RuntimeError('rviz2 has failed, so the demo ends')
        return EmitEvent(event=Shutdown(reason='the rviz2 window was closed'))

    rviz = Node(
        package='rviz2', executable='rviz2', arguments=['-d', str(config.path)],
        # The view has no stamps, and must also work while simulated time stands still.
        parameters=[{'use_sim_time': False}], ros_arguments=private_tf, on_exit=on_exit, **common)
    return [rviz, frame_publisher]


def _showing(topics: Mapping[str, str], config_text: str) -> str:
    """Return the config with a display for each topic, and a camera that sees them all."""
    config = yaml.safe_load(config_text)
    manager = config['Visualization Manager']
    manager['Global Options']['Fixed Frame'] = VIEW_FRAME
    grid, angles = manager['Displays']
    manager['Displays'] = [grid, *(
        angles | {'Name': name, 'Topic': angles['Topic'] | {'Value': topic}}
        for name, topic in topics.items())]
    columns, rows = layout(len(topics))
    grid['Plane Cell Count'] += math.ceil((columns - 1) * WIDTH / grid['Cell Size'])
    manager['Views']['Current']['Distance'] *= max(0.6 * columns, rows)
    return yaml.safe_dump(config)
