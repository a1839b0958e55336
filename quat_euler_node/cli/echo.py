"""Show which way an orientation topic points, live. With no topic, list those there are."""

import argparse
import math
from typing import TYPE_CHECKING

from quat_euler_node.cli import sources
from quat_euler_node.cli.options import CommandError, seconds
from quat_euler_node.cli.readout import Readout, format_angles
from quat_euler_node.cli.sources import Sources
from quat_euler_node.pipeline.live import LiveInput
from quat_euler_node.ros.runtime.process import StopSignals, ros_context
from quat_euler_node.settings import Scope, Settings

if TYPE_CHECKING:
    from quat_euler_node.cli.listening import Listener


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the command's arguments."""
    parser.add_argument('topic', nargs='?', metavar='TOPIC', help='The topic to read.')
    parser.add_argument(
        '--seconds', type=seconds, metavar='N',
        help='Stop after this long. Default: at Ctrl-C, or after a few for a list.')
    sources.add_arguments(parser, Scope.SUBSCRIPTION)


def run(arguments: argparse.Namespace) -> None:
    """Read or list until the time is up or a signal comes."""
    given = Sources(arguments, Scope.SUBSCRIPTION, degrees=True)
    settings = given.all[given.only()]
    with StopSignals() as signals, ros_context(['quat_euler', *given.ros_arguments]):
        from quat_euler_node.cli.listening import DISCOVERY_SECONDS, Listener

        with Listener('echo', signals, given.use_sim_time) as listener:
            if settings.topic != Settings.topic or settings.parent_frame:
                _follow(listener, given, arguments.seconds or math.inf)
            else:
                _list(listener, arguments.seconds or DISCOVERY_SECONDS)


def _follow(listener: 'Listener', given: Sources, duration: float) -> None:
    listener.find_tf(given.all.values())
    *references, stream = listener.with_references(given.only(), given.all)

    def tick() -> None:
        for reference in references:  # the input itself tells of their problems
            reference.tick()
        listener.tick(stream, readout)
        readout.show(_describe(stream.input))

    with Readout() as readout:
        listener.run(tick, duration)


def _describe(source: LiveInput) -> str:
    """Return the angles, the rate, the age and the status in one line."""
    last = source.last
    parts = [
        format_angles(source.converter.names, last and last.angles, source.settings.degrees),
        f'{source.rate.rate:5.1f} Hz']
    if source.age.age is not None:
        parts.append(f'age {round(source.age.age, 2) + 0.0:.2f} s')
    elif last:
        parts.append('age unknown')
    if last and last.at_pole():
        parts.append('pole')
    return '  '.join([*parts, source.status.describe()])


def _list(listener: 'Listener', duration: float) -> None:
    from quat_euler_node.ros.inputs import graph

    tf, listed = listener.shared.trees.of(Settings()), set()

    def tick() -> None:
        listener.shared.tick(is_working=False)
        tf.poll(needs_dynamic=True)
        for row in graph.with_orientation(graph.published_topics(listener.node)):
            if row not in listed:
                listed.add(row)
                print('{:<32}  {}'.format(*row), flush=True)

    listener.run(tick, duration)
    if not listed:
        raise CommandError(graph.NOTHING_FOUND)
    if tf.listener.buffer.links:
        print('\nTF frames, for --parent-frame, --child-frame and --body-frame:')
        print(*tf.listener.buffer.outline(), sep='\n')
