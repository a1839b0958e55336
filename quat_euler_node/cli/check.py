"""Find out whether a sensor agrees with its gyro, gravity and other topics, live or in a bag."""

import argparse
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

from quat_euler_node.checks.verdict import Result
from quat_euler_node.cli import recordings
from quat_euler_node.cli.checking.candidates import topic_names
from quat_euler_node.cli.checking.evidence import Evidence
from quat_euler_node.cli.checking.printing import as_json, as_text
from quat_euler_node.cli.checking.reporting import make_report
from quat_euler_node.cli.files import picture_format, refuse_overwriting, replacing
from quat_euler_node.cli.options import CommandError, add_settings, read_settings, seconds
from quat_euler_node.core.conventions import CODES
from quat_euler_node.ros.runtime.process import StopSignals, ros_context
from quat_euler_node.settings import Scope, Settings

_STATUS = {Result.CONSISTENT: 0, Result.INCONSISTENT: 3, Result.UNDECIDED: 4}

# The seconds for which a live check waits for motion. A slow robot needs minutes for a course.
_SECONDS, _SECONDS_AGAINST = 60.0, 300.0


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the command's arguments."""
    recordings.add_arguments(parser, is_optional=True)
    parser.add_argument('--topic', help='Default: the only Imu, or the only orientation.')
    parser.add_argument(
        '--against', action='append', default=[], metavar='TOPIC',
        help='Also compare the heading with another orientation topic, with the course of a '
        "NavSatFix, or with the topic's own track. May be given several times.")
    parser.add_argument(
        '--plot', type=Path, metavar='FILE.png',
        help='Draw the heading, its gyro and each reference, and their differences.')
    parser.add_argument(
        '--seconds', type=seconds, metavar='N',
        help=f'Give up after this long. Default: all of a bag; live, {_SECONDS:g}, or '
        f'{_SECONDS_AGAINST:g} with --against.')
    parser.add_argument('--json', action='store_true', help='Print one JSON object.')
    add_settings(parser, Scope.SUBSCRIPTION)


def run(arguments: argparse.Namespace) -> int:
    """Print the verdict, and return its status."""
    settings = replace(read_settings(arguments, Scope.SUBSCRIPTION), check=True)
    if arguments.against and settings.convention in CODES:
        raise CommandError(
            f'--against compares headings, and convention {settings.convention} has none. Use '
            'hab, aviation or rpy')
    if arguments.bag and not arguments.bag.exists():
        raise CommandError(f'{arguments.bag} does not exist. For a live topic, give --topic')

    with ExitStack() as stack:
        if arguments.plot:  # a wrong name must show before the robot is driven, and not after
            recordings.require('rosbags', 'matplotlib')
            refuse_overwriting(arguments.bag, [arguments.plot])
            file_format = picture_format(arguments.plot)
            plot_path = stack.enter_context(replacing(arguments.plot))
        evidence = _gather(arguments, settings)
        evidence.refuse_unusable()
        report = make_report(evidence)
        if arguments.plot:
            from quat_euler_node.cli.checking.plot import draw

            draw(report, evidence.heading()).savefig(plot_path, format=file_format)
    print(as_json(report) if arguments.json else as_text(report))
    return _STATUS[report.result]


def _gather(arguments: argparse.Namespace, settings: Settings) -> Evidence:
    against = topic_names(arguments.against)
    keeps_heading = bool(against or arguments.plot)
    if arguments.bag:
        with recordings.opened(arguments) as bag:
            from quat_euler_node.cli.checking import recorded

            return recorded.gather(
                bag, arguments.topic, settings, against, keeps_heading, arguments.seconds)

    timeout = arguments.seconds or (_SECONDS_AGAINST if against else _SECONDS)
    with StopSignals() as signals, ros_context(['quat_euler']):
        from quat_euler_node.cli.checking import live

        return live.gather(signals, arguments.topic, settings, against, keeps_heading, timeout)
