"""Quaternions to heading, attitude and bank. This API needs numpy and no ROS."""

from quat_euler_node.converter import Converter, euler_from_quaternion, quaternion_from_euler
from quat_euler_node.settings import SettingError

__version__ = '0.2.0'

__all__ = ['Converter', 'SettingError', 'euler_from_quaternion', 'quaternion_from_euler']
