"""Write the angles of a recorded topic as CSV, and plot them. Needs no ROS."""

import argparse
from contextlib import ExitStack
from pathlib import Path
import sys
from typing import TYPE_CHECKING

from quat_euler_node.cli import recordings
from quat_euler_node.cli.files import refuse_overwriting, replacing
from quat_euler_node.cli.options import CommandError, add_settings, read_settings
from quat_euler_node.frames.buffer import SECOND
from quat_euler_node.messages.layout import NO_STAMP, Stamp
from quat_euler_node.messages.sample import Sample
from quat_euler_node.monitors.log import describe_with_state
from quat_euler_node.settings import Scope, Settings

if TYPE_CHECKING:
    from quat_euler_node.bags.bag import Bag


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the command's arguments."""
    recordings.add_arguments(parser)
    parser.add_argument('--topic', help='Default: the only one that holds an orientation.')
    parser.add_argument(
        '-o', '--output', type=Path, metavar='FILE.csv', help='Default: standard output.')
    parser.add_argument('--plot', type=Path, metavar='FILE.png', help='Also draw the angles.')
    add_settings(parser, Scope.MESSAGE)


def run(arguments: argparse.Namespace) -> None:
    """Export one topic."""
    settings = read_settings(arguments, Scope.MESSAGE)
    recordings.require('rosbags', 'tqdm')
    if arguments.plot:
        recordings.require('matplotlib')
    if arguments.output == Path('-'):
        arguments.output = None
    if arguments.output and arguments.output.suffix.lower() in ('.png', '.svg', '.pdf'):
        raise CommandError(f'-o writes CSV; for a picture give --plot {arguments.output}')
    outputs = [*filter(None, [arguments.output, arguments.plot])]
    refuse_overwriting(arguments.bag, outputs)
    if len({output.resolve() for output in outputs}) < len(outputs):
        raise CommandError(f'-o and --plot are both {outputs[0]}; give each its own file')
    with recordings.opened(arguments) as bag, ExitStack() as stack:
        _export(bag, settings, arguments, stack)


def format_time(stamp: Stamp) -> str:
    """Write a stamp in seconds, exactly. A float would lose the last digits."""
    nanoseconds = stamp[0] * SECOND + stamp[1]
    whole, part = divmod(abs(nanoseconds), SECOND)
    if nanoseconds < 0:
        return f'-{whole}.{part:09}'
    return f'{whole}.{part:09}'


def _export(
    bag: 'Bag', settings: Settings, arguments: argparse.Namespace, stack: ExitStack,
) -> None:
    from quat_euler_node.bags.player import Player

    is_empty = True

    def write(sample: Sample) -> None:
        nonlocal is_empty
        if is_empty:  # so that an export with no sample writes nothing
            is_empty = False
            file.write(f'time,{",".join(converter.names)}\n')
        stamp, (first, second, third) = sample.stamp, sample.angles
        if stamp == NO_STAMP:
            stamp = player.clock.stamp()
        file.write(f'{format_time(stamp)},{first!r},{second!r},{third!r}\n')
        if plot:
            plot.add(stamp, sample.angles)

    player = Player(bag, arguments.topic, settings, write)
    player.follow_references('', {})
    converter = player.input.converter
    file, plot = sys.stdout, None
    if arguments.output:
        path = stack.enter_context(replacing(arguments.output))
        file = stack.enter_context(path.open('w', newline=''))
    if arguments.plot:
        from quat_euler_node.cli.plots.angles import Plot

        plot = Plot(arguments.plot, converter)
        plot_path = stack.enter_context(replacing(arguments.plot))

    recordings.play(bag, player, shows_progress=not file.isatty())
    file.flush()  # before the warnings
    for problem in player.problems():
        print(f'{player.topic}: {describe_with_state(problem)}', file=sys.stderr)
    player.refuse_nothing('nothing was written')
    if plot:
        what = player.topic
        if settings.child_frame:
            what += f' ({settings.child_frame})'
        if settings.relative_to:
            what += f' relative to {settings.relative_to}'
        plot.save(plot_path, f'{what} in {arguments.bag.resolve().name}')
