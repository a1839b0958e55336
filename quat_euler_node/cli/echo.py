"""Show which way an orientation topic points, live. With no topic, list those there are."""

import argparse
from collections.abc import Callable
import math
import os
from time import monotonic, sleep
from typing import TYPE_CHECKING

from quat_euler_node.cli.options import CommandError, add_settings, read_settings, seconds
from quat_euler_node.cli.readout import Readout, format_angles
from quat_euler_node.ros.runtime.process import StopSignals, ros_context
from quat_euler_node.settings import Scope, Settings

if TYPE_CHECKING:
    from rclpy.node import Node

# DDS gives no sign that discovery is complete, and a participant that was missed at first
# announces itself again only after three seconds.
_DISCOVERY_SECONDS = 4.5


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the command's arguments."""
    parser.add_argument('topic', nargs='?', metavar='TOPIC', help='The topic to read.')
    parser.add_argument(
        '--seconds', type=seconds, metavar='N',
        help=f'Stop after this long. Default: at Ctrl-C, or {_DISCOVERY_SECONDS} for a list.')
    add_settings(parser, Scope.SUBSCRIPTION)


def run(arguments: argparse.Namespace) -> None:
    """Read or list until the time is up or a signal comes."""
    settings = read_settings(
        arguments, Scope.SUBSCRIPTION, degrees=True, topic=arguments.topic or '')
    with StopSignals() as signals, ros_context(['quat_euler']):
        from rclpy.node import Node

        node = Node(f'quat_euler_echo_{os.getpid()}', start_parameter_services=False)
        end = monotonic() + (
            arguments.seconds or (math.inf if arguments.topic else _DISCOVERY_SECONDS))

        def is_over() -> bool:
            return signals.received() or monotonic() > end

        if arguments.topic:
            _follow(node, settings, is_over)
        else:
            _list_topics(node, is_over)


def _follow(node: 'Node', settings: Settings, is_over: Callable[[], bool]) -> None:
    from quat_euler_node.ros.inputs.clock import TICK, Timekeeper
    from quat_euler_node.ros.inputs.stream import Stream
    from quat_euler_node.ros.runtime.executor import spin

    clock = Timekeeper(node)
    stream = Stream(node, clock, settings, sink=lambda _: None)
    pipeline, health = stream.pipeline, stream.health

    def tick() -> None:
        clock.tick(is_working=bool(pipeline.last))
        for notice in *clock.news(), *stream.tick():
            readout.note(notice.text)
        last = pipeline.last
        angles = format_angles(pipeline.converter.names, last and last.angles, settings.degrees)
        pole = '  pole' if last and last.at_pole() else ''
        readout.show(f'{angles} {health.rate:6.1f} Hz{pole}  {health.describe()}')

    node.create_timer(TICK, tick)
    with Readout() as readout:
        spin([node], until=is_over)


def _list_topics(node: 'Node', is_over: Callable[[], bool]) -> None:
    from quat_euler_node.ros.inputs import graph

    listed: set[tuple[str, str]] = set()
    try:
        while not is_over():
            for row in graph.with_orientation(graph.published_topics(node)):
                if row not in listed:
                    listed.add(row)
                    print('{:<32}  {}'.format(*row), flush=True)
            sleep(0.1)
    finally:
        node.destroy_node()
    if not listed:
        raise CommandError(graph.NOTHING_FOUND)
