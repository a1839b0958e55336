"""The life of a process that uses ROS: finding it, starting it, and stopping on a signal."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib.util import find_spec
import os
from pathlib import Path
import re
import signal
import sys

from quat_euler_node.ros.runtime import middleware
from quat_euler_node.settings import SettingError

_GET_ROS = (
    'Source a ROS 2 installation or, in a virtual environment, run this in a clone of the '
    "repository: pip install '.[standalone]'")
_FIX_ROS = (
    'rclpy is installed but does not load. Use the Python that ROS was built for, and make a '
    'virtual environment with --system-site-packages')

# How rcl and rclpy refuse a name whose characters they have accepted.
_TOO_LONG = re.compile(r'length should not exceed|invalid node namespace')


class RosError(Exception):
    """ROS is missing or would not start. The message says what to do."""


class StopSignals:
    """
    Record SIGINT and SIGTERM, for a loop to act on between callbacks.

    rclpy's own handlers shut the context down under a running executor, and let a second signal
    interrupt the clean-up. For the same reason the signals stay ignored after the block.
    """

    def __init__(self) -> None:
        """Start with no signal received."""
        self._received = False

    def __enter__(self) -> 'StopSignals':
        """Install the handlers."""
        for number in signal.SIGINT, signal.SIGTERM:
            signal.signal(number, self._record)
        return self

    def __exit__(self, *_: object) -> None:
        """Ignore further signals, as the process is about to end."""
        for number in signal.SIGINT, signal.SIGTERM:
            signal.signal(number, signal.SIG_IGN)

    def received(self) -> bool:
        """Return whether it is time to stop."""
        return self._received

    def _record(self, *_: object) -> None:
        self._received = True


def find_wheels() -> None:
    """Do for ROS from wheels what an installation's setup script would."""
    if Path(sys.prefix, 'share', 'ament_index').is_dir():
        os.environ.setdefault('AMENT_PREFIX_PATH', sys.prefix)


def keep_to_this_machine() -> bool:
    """
    Keep DDS off the network and, unless one is set, on a domain of its own. Not for a robot.

    Return whether that holds. Zenoh has no discovery range, and goes where its router does.
    """
    if middleware.is_humble():
        os.environ['ROS_LOCALHOST_ONLY'] = '1'
    os.environ['ROS_AUTOMATIC_DISCOVERY_RANGE'] = 'LOCALHOST'
    os.environ.setdefault('ROS_DOMAIN_ID', str(1 + os.getpid() % 100))
    for name in 'ROS_DISCOVERY_SERVER', 'ROS_STATIC_PEERS':
        os.environ.pop(name, None)
    return 'zenoh' not in os.environ.get('RMW_IMPLEMENTATION', '')


def is_ordinary_client() -> bool:
    """Return whether a discovery server tells this process only of the topics that it has."""
    is_super = os.environ.get('ROS_SUPER_CLIENT', '').lower() in ('true', '1')
    return bool(os.environ.get('ROS_DISCOVERY_SERVER')) and not is_super


@contextmanager
def refusing_long_names() -> Iterator[None]:
    """Raise SettingError if ROS refuses the length of a name in the block."""
    try:
        yield
    except Exception as error:  # rcl's error types are not public
        if isinstance(error, SettingError) or not _TOO_LONG.search(str(error)):
            raise
        raise SettingError(
            'a name is too long for ROS, which allows 247 characters for a topic or a service '
            'with its namespace. Shorten the name of the topic, the output, the source, the node '
            'or the namespace') from None


@contextmanager
def ros_context(argv: Sequence[str]) -> Iterator[None]:
    """
    Run a block with rclpy initialised. Import what needs rclpy inside the block.

    :raise RosError: if ROS is not installed, or refuses the arguments.
    """
    find_wheels()
    try:
        import rclpy
        from rclpy.signals import SignalHandlerOptions

        from quat_euler_node.ros.runtime import startup
        from quat_euler_node.settings import files
    except ImportError as error:
        advice = _FIX_ROS
        if find_spec('rclpy') is None:
            advice = _GET_ROS
        raise RosError(f'this needs ROS 2 ({str(error).splitlines()[0]}). {advice}') from None

    files.refuse_oversized(argv)
    if is_ordinary_client():  # it would never learn the type of a topic before subscribing
        os.environ['ROS_SUPER_CLIENT'] = 'TRUE'
    warning = middleware.remove_unsafe_profile()
    if warning:
        print(warning, file=sys.stderr)
    try:
        rclpy.init(args=list(argv), signal_handler_options=SignalHandlerOptions.NO)
    except Exception as error:  # rcl's error types are not public
        raise RosError(startup.explain_refusal(error, argv)) from None
    try:
        startup.refuse_stray_arguments(argv)
        with refusing_long_names():
            yield
    finally:
        rclpy.try_shutdown()
