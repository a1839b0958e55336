"""The `quat_euler` executable."""

from collections.abc import Sequence
from contextlib import redirect_stderr, redirect_stdout
import os
import signal
import sys

from quat_euler_node import __version__
from quat_euler_node.cli import check, convert, demo, echo, export
from quat_euler_node.cli.options import CommandError, CommandParser, split_ros_arguments, tidy
from quat_euler_node.escaping import EscapingStream, escaped
from quat_euler_node.ros.runtime.process import RosError
from quat_euler_node.settings import SettingError

_COMMANDS = {'check': check, 'convert': convert, 'demo': demo, 'echo': echo, 'export': export}


def main(argv: Sequence[str] | None = None) -> int:
    """Run a subcommand and return the exit status."""
    parser = CommandParser(
        prog='quat_euler', description='Quaternions as heading, attitude and bank.')
    parser.add_argument('--version', action='version', version=f'%(prog)s {__version__}')
    subparsers = parser.add_subparsers(dest='command')
    for name, module in _COMMANDS.items():
        module.add_arguments(subparsers.add_parser(
            name, help=module.__doc__, description=module.__doc__))

    status = 0
    try:
        words, ros_arguments = split_ros_arguments(sys.argv[1:] if argv is None else argv)
        arguments = parser.parse_args(tidy(words))
        arguments.ros_arguments = ros_arguments
        if arguments.command:
            out, err = EscapingStream(sys.stdout), EscapingStream(sys.stderr)
            with redirect_stdout(out), redirect_stderr(err):
                status = _COMMANDS[arguments.command].run(arguments) or 0
        else:
            parser.print_help()
        sys.stdout.flush()
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # Python flushes at exit
    except (CommandError, RosError, SettingError, OSError) as error:
        print(escaped(f'quat_euler: {error}'), file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 128 + signal.SIGINT
    return status


if __name__ == '__main__':
    sys.exit(main())
