"""Start the node. `ros2 launch quat_euler_node quat_euler.launch.py -s` lists the arguments."""

from launch import LaunchDescription

from quat_euler_node.ros.launch.description import describe


def generate_launch_description() -> LaunchDescription:
    """Describe the node, and rviz if it is asked for."""
    return describe()
