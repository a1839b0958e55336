"""The `quat_euler_node` executable."""

import sys

from quat_euler_node.ros.runtime.process import RosError, StopSignals, ros_context
from quat_euler_node.ros.runtime.watchdog import watched
from quat_euler_node.settings import SETTINGS, SettingError

USAGE = """\
usage: quat_euler_node --ros-args -r orientation:=/imu/data [-r euler:=TOPIC] [-p NAME:=VALUE]...

Republish an orientation topic as heading, attitude and bank.
"""


def main() -> int:
    """Run the node until SIGINT or SIGTERM, and return the exit status."""
    if {'-h', '--help'} & set(sys.argv[1:]):
        print(USAGE)
        print(*(f'{name}\n    {item.describe()}' for name, item in SETTINGS.items()), sep='\n')
        return 0
    try:
        with StopSignals() as signals, watched() as heartbeat, ros_context(sys.argv):
            from quat_euler_node.ros.node import QuatEulerNode
            from quat_euler_node.ros.runtime.executor import spin
            from quat_euler_node.ros.runtime.startup import warn_of_unused_files

            node = QuatEulerNode(argv=sys.argv)
            warn_of_unused_files(node, sys.argv)
            spin([node], until=lambda: heartbeat() or signals.received(), outbox=node.outbox)
    except (RosError, SettingError) as error:
        print(f'quat_euler_node: {error}', file=sys.stderr)
        return 1
    return 0


if __name__ == '__main__':
    sys.exit(main())
