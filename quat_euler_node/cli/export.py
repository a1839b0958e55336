"""Write the angles of a recorded topic as CSV, and plot them. Needs no ROS."""

import argparse
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from pathlib import Path
import sys
from typing import TYPE_CHECKING, Any

from quat_euler_node.cli import recordings
from quat_euler_node.cli.files import replacing
from quat_euler_node.cli.options import CommandError, add_settings, read_settings
from quat_euler_node.core.quaternions import Triple
from quat_euler_node.messages.layout import Stamp
from quat_euler_node.pipeline import NO_STAMP, Pipeline, Reading
from quat_euler_node.settings import Scope, SettingError, Settings

if TYPE_CHECKING:
    from quat_euler_node.bags.bag import Bag

# Seconds after which a bag counts as long, and gets a progress bar.
PROGRESS_DELAY = 1.0

_BILLION = 1_000_000_000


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
    recordings.require('rosbags', 'tqdm', *(['matplotlib'] if arguments.plot else []))
    from quat_euler_node.bags.topics import choose_topic

    if arguments.output == Path('-'):
        arguments.output = None
    if arguments.output and arguments.output.suffix.lower() in ('.png', '.svg', '.pdf'):
        raise CommandError(f'-o writes CSV; for a picture give --plot {arguments.output}')
    _refuse_overwriting(arguments.bag, [*filter(None, [arguments.output, arguments.plot])])
    with recordings.opened(arguments) as bag, ExitStack() as stack:
        _export(bag, choose_topic(bag, arguments.topic, settings), settings, arguments, stack)


def format_time(stamp: Stamp) -> str:
    """Write a stamp in seconds, exactly. A float would lose the last digits."""
    nanoseconds = stamp[0] * _BILLION + stamp[1]
    whole, part = divmod(abs(nanoseconds), _BILLION)
    return f'{"-" if nanoseconds < 0 else ""}{whole}.{part:09d}'


def _export(
    bag: 'Bag', topic: str, settings: Settings, arguments: argparse.Namespace, stack: ExitStack,
) -> None:
    from tqdm import tqdm

    readings: list[Reading] = []
    pipeline = Pipeline(settings, readings.append)
    csv, plot = sys.stdout, None
    if arguments.output:
        path = stack.enter_context(replacing(arguments.output))
        csv = stack.enter_context(path.open('w', newline=''))
    if arguments.plot:
        from quat_euler_node.cli.plot import Plot

        plot = Plot(arguments.plot, pipeline.converter)
        plot_path = stack.enter_context(replacing(arguments.plot))

    header = f'time,{",".join(pipeline.converter.names)}\n'
    with tqdm(
        bag.messages(topic), total=bag.count(topic), unit=' messages', unit_scale=True,
        leave=False, delay=PROGRESS_DELAY, disable=csv.isatty() or not sys.stderr.isatty(),
    ) as messages:
        for stamp, angles in _samples(messages, pipeline, readings):
            csv.write(f'{header}{format_time(stamp)},{angles[0]!r},{angles[1]!r},{angles[2]!r}\n')
            header = ''
            if plot:
                plot.add(stamp, angles)
    csv.flush()

    _report(topic, pipeline)
    if plot:
        child = f' ({settings.child_frame})' if settings.child_frame else ''
        plot.save(plot_path, f'{topic}{child} in {arguments.bag.resolve().name}')


def _samples(
    messages: Iterable[Any], pipeline: Pipeline, readings: list[Reading],
) -> Iterator[tuple[Stamp, Triple]]:
    """Yield the time and the angles of each valid sample. The pipeline fills `readings`."""
    from quat_euler_node.bags.definitions import reader_for

    readers, current = {}, None
    for connection, recorded, data in messages:
        if connection is not current:
            current, key = connection, (connection.msgtype, connection.msgdef)
            try:
                if key not in readers:
                    readers[key] = reader_for(connection, pipeline.settings)
            except SettingError as error:
                raise CommandError(f'{connection.topic}: {error}') from None
            if readers[key] is not pipeline.reader:
                pipeline.attach(readers[key])
        pipeline.feed(data)
        for reading in readings:
            stamp = divmod(recorded, _BILLION) if reading.stamp == NO_STAMP else reading.stamp
            yield stamp, reading.angles
        readings.clear()


def _report(topic: str, pipeline: Pipeline) -> None:
    """Sum up on standard error all that was amiss, and fail if nothing was converted."""
    notes = [*map(pipeline.describe_drops, pipeline.dropped), *pipeline.doubts()]
    if pipeline.off_length:
        notes.append(pipeline.describe_off_length())
    if pipeline.restarts and pipeline.settings.wrap == 'continuous':
        notes.append(pipeline.describe_restarts())
    for note in notes:
        print(f'{topic}: {note}', file=sys.stderr)

    if not pipeline.converted:
        if pipeline.reader and pipeline.reader.layout.is_tf and not pipeline.samples:
            raise CommandError(f'{topic}: {pipeline.reader.layout.describe_frames()}')
        raise CommandError(f'{topic} has no valid sample, so nothing was written')


def _refuse_overwriting(bag: Path, outputs: list[Path]) -> None:
    from quat_euler_node.bags.bag import is_bag_file

    folder = bag if bag.is_dir() else bag.parent
    recorded = [file for file in folder.glob('*') if is_bag_file(file) and file.exists()]
    for output in outputs:
        if is_bag_file(output) or (output.exists() and any(map(output.samefile, recorded))):
            raise CommandError(f'{output} would write over a recording; choose another name')
    if len({output.resolve() for output in outputs}) < len(outputs):
        raise CommandError(f'-o and --plot are both {outputs[0]}; give each its own file')
