"""The name under which users' copies of the launch files import their description."""

from quat_euler_node.ros.launch.description import describe

__all__ = ['describe']
