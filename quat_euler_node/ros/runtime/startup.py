"""Mistakes on the command line that rcl refuses without advice, or silently ignores."""

from collections.abc import Sequence
from itertools import pairwise, takewhile
import re

from rclpy.node import Node
from rclpy.utilities import remove_ros_args

from quat_euler_node.settings import SettingError, files

_SYNTAX = 'write --ros-args -p NAME:=VALUE for a setting and -r FROM:=TO for a topic'
_LISTS = (
    'the items of a list must be of one type: write [180.0, 0.5, 90.0], not [180, 0.5, 90], '
    'or put the whole list in quotes')


def explain_refusal(error: Exception, argv: Sequence[str]) -> str:
    """Return one line on why rclpy.init failed, and how to fix it."""
    reason = re.sub(r',? at \S+:\d+', '', ' '.join(str(error).split()))
    if type(error).__name__ == 'UnknownROSArgsError':
        return f'unknown ROS arguments {reason}; {_SYNTAX}'
    for path in _parameter_files(argv):
        try:
            files.read_sections(path)
        except SettingError as file_error:
            return str(file_error)
    if 'same type' in reason or re.search(r'override rule: .*\[', reason):
        advice = _LISTS
    elif 'params file' in reason:
        advice = (
            'a parameter file starts with "/**:", has "ros__parameters:" indented under that, '
            'and has "name: value" lines, each with a value, indented under that')
    elif 'parse' in reason:
        advice = _SYNTAX
    else:
        advice = 'check ROS_DOMAIN_ID, RMW_IMPLEMENTATION and the rest of the environment'
    return f'ROS would not start ({reason}). To fix it: {advice}'


def refuse_stray_arguments(argv: Sequence[str]) -> None:
    """Raise SettingError for arguments that would have no effect, or not the intended one."""
    before_ros_args = list(takewhile(lambda word: word != '--ros-args', argv[1:]))
    stray = before_ros_args or remove_ros_args(list(argv))[1:]
    if stray:
        raise SettingError(f'unexpected arguments {" ".join(stray)}; {_SYNTAX}')


def warn_of_unused_files(node: Node, argv: Sequence[str]) -> None:
    """Warn of each parameter file that is written for some other node name or namespace."""
    name = node.get_fully_qualified_name()
    for path in _parameter_files(argv):
        try:
            sections = files.read_sections(path)
        except SettingError:  # rcl accepted the file, so do not contradict it
            continue
        if not files.values_for(sections, name):
            node.get_logger().warning(
                f'{path} has no parameters for {name}, only for {", ".join(sections) or "no node"}'
                f'. Put them under "/**:" or "{name}:".')


def _parameter_files(argv: Sequence[str]) -> list[str]:
    return [path for flag, path in pairwise(argv) if flag == '--params-file']
