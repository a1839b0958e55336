"""
Where each launch argument comes from.

An included file has no scope of its own: what it is passed, what its parent happens to have, and
what an earlier include was passed all lie in one dictionary.
"""

import inspect
from typing import NamedTuple

from launch import LaunchContext
from launch.actions import IncludeLaunchDescription
from launch.utilities import normalize_to_list_of_substitutions, perform_substitutions

from quat_euler_node.ros.launch.plan import ARGUMENTS


class Origins(NamedTuple):
    """The arguments that count, the names among them that were not passed, and the leftovers."""

    arguments: dict[str, str]
    inherited: set[str]
    left_over: list[str]


class _Spent(str):
    """A value that was passed to one of our includes. Setting it again removes this mark."""


def take_arguments(context: LaunchContext) -> Origins:
    """Sort the arguments by origin, and mark those that the next include must not inherit."""
    everything = context.launch_configurations
    passed = _passed_names(context)
    left_over = [
        name for name, value in everything.items()
        if isinstance(value, _Spent) and name not in passed]
    arguments = {name: value for name, value in everything.items() if name not in left_over}
    for name in passed & ARGUMENTS.keys() - {'use_sim_time'}:  # a robot has one clock
        if everything.get(name):
            everything[name] = _Spent(everything[name])
    return Origins(arguments, arguments.keys() - passed, left_over)


def _passed_names(context: LaunchContext) -> set[str]:
    """Return what the nearest include passes. `ros2 launch` makes one of its command line."""
    # launch tells a file nothing of its include, but it visits the one from within the other.
    frame = inspect.currentframe()
    while frame:
        for value in frame.f_locals.values():
            if isinstance(value, IncludeLaunchDescription):
                return {
                    perform_substitutions(context, normalize_to_list_of_substitutions(name))
                    for name, _ in value.launch_arguments}
        frame = frame.f_back
    return set(context.launch_configurations)
