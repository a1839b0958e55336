"""Write the angles of a recorded topic as CSV, and plot them. Needs no ROS."""

import argparse
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path
import sys
from typing import TYPE_CHECKING

from quat_euler_node.cli import recordings, sources
from quat_euler_node.cli.files import refuse_overwriting, replacing
from quat_euler_node.cli.options import CommandError
from quat_euler_node.cli.sources import Sources
from quat_euler_node.core.quaternions import Triple
from quat_euler_node.frames.buffer import SECOND
from quat_euler_node.messages.layout import NO_STAMP, Stamp
from quat_euler_node.messages.sample import Sample
from quat_euler_node.monitors.log import describe_with_state
from quat_euler_node.settings import Scope

if TYPE_CHECKING:
    from quat_euler_node.bags.bag import Bag

# What --with may add, in the order of the columns.
_EXTRAS = 'rates', 'stddev', 'state'


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the command's arguments."""
    recordings.add_arguments(parser)
    parser.add_argument('--topic', help='Default: the only one that holds an orientation.')
    parser.add_argument(
        '-o', '--output', type=Path, metavar='FILE.csv', help='Default: standard output.')
    parser.add_argument(
        '--with', dest='extras', type=_extras, action='extend', default=[],
        metavar=','.join(_EXTRAS), help='Add the columns of any of these.')
    parser.add_argument('--plot', type=Path, metavar='FILE.png', help='Also draw the angles.')
    sources.add_arguments(parser, Scope.MESSAGE)


def run(arguments: argparse.Namespace) -> None:
    """Export one topic."""
    given = Sources(arguments, Scope.MESSAGE)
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
        _export(bag, given, arguments, stack)


def format_time(stamp: Stamp) -> str:
    """Write a stamp in seconds, exactly. A float would lose the last digits."""
    nanoseconds = stamp[0] * SECOND + stamp[1]
    whole, part = divmod(abs(nanoseconds), SECOND)
    if nanoseconds < 0:
        return f'-{whole}.{part:09}'
    return f'{whole}.{part:09}'


def _extras(text: str) -> list[str]:
    words = text.lower().replace(',', ' ').split()
    if not words or set(words) - set(_EXTRAS):
        raise argparse.ArgumentTypeError(f'it takes any of {",".join(_EXTRAS)}, not {text!r}')
    return words


def _header(names: Sequence[str], extras: Sequence[str]) -> str:
    columns = ['time', *names]
    if 'rates' in extras:
        columns += [f'{name}_rate' for name in names]
    if 'stddev' in extras:
        columns += [f'{name}_stddev' for name in names]
    if 'state' in extras:
        columns.append('state')
    return ','.join(columns)


def _cells(values: Triple | None) -> str:
    if values is None:
        return ',,,'
    return ',{!r},{!r},{!r}'.format(*values)


def _export(bag: 'Bag', given: Sources, arguments: argparse.Namespace, stack: ExitStack) -> None:
    from quat_euler_node.bags.player import Player

    is_empty, extras = True, arguments.extras
    waiting: list[str] = []  # rows get the state of the first review that has seen them

    def write(sample: Sample) -> None:
        nonlocal is_empty
        if is_empty:  # so that an export with no sample writes nothing
            is_empty = False
            file.write(f'{_header(converter.names, extras)}\n')
        stamp, (first, second, third) = sample.stamp, sample.angles
        if stamp == NO_STAMP:
            stamp = player.clock.stamp()
        if extras:
            write_with_extras(format_time(stamp) + _cells(sample.angles), sample)
        else:
            file.write(f'{format_time(stamp)},{first!r},{second!r},{third!r}\n')
        if plot:
            plot.add(stamp, sample.angles)

    def write_with_extras(row: str, sample: Sample) -> None:
        if 'rates' in extras:
            row += _cells(own.input.rates(sample))
        if 'stddev' in extras:
            row += _cells(sample.stddev())
        if 'state' in extras:
            waiting.append(row)
        else:
            file.write(f'{row}\n')

    def write_waiting() -> None:
        for row in waiting:
            file.write(f'{row},{own.input.status.state.value}\n')
        waiting.clear()

    player = Player(bag)
    own = player.add_source(given.only(), given.all, write)
    converter, settings = own.input.converter, own.input.settings
    file, plot = sys.stdout, None
    if arguments.output:
        path = stack.enter_context(replacing(arguments.output))
        file = stack.enter_context(path.open('w', newline=''))
    if arguments.plot:
        from quat_euler_node.cli.plots.angles import Plot

        plot = Plot(arguments.plot, converter)
        plot_path = stack.enter_context(replacing(arguments.plot))

    after_review = write_waiting if 'state' in extras else None
    recordings.play(player, shows_progress=not file.isatty(), after_review=after_review)
    file.flush()  # before the warnings
    for problem in own.history.problems():
        print(f'{own.topic}: {describe_with_state(problem)}', file=sys.stderr)
    player.refuse_nothing(own, 'nothing was written')
    if plot:
        what = own.topic
        if settings.child_frame:
            what += f' ({settings.child_frame})'
        if settings.relative_to:
            what += f' relative to {settings.relative_to}'
        plot.save(plot_path, f'{what} in {arguments.bag.resolve().name}')
