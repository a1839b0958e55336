"""Start a simulated IMU and the node. It takes the arguments of quat_euler.launch.py."""

from launch import LaunchDescription

from quat_euler_node.ros.launch.description import describe


def generate_launch_description() -> LaunchDescription:
    """Describe the simulated IMU, the node, and rviz if it is asked for."""
    return describe(demo=True)
