"""What the live commands share. Import this inside `ros_context`."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property
import os
from time import monotonic, sleep

from rclpy.node import Node
from rclpy.parameter import Parameter

from quat_euler_node.cli.options import CommandError
from quat_euler_node.cli.readout import Readout
from quat_euler_node.messages.finding import sole_imu
from quat_euler_node.monitors.clock import TICK
from quat_euler_node.pipeline.building import build_inputs
from quat_euler_node.pipeline.candidates import Candidates
from quat_euler_node.pipeline.input import Input
from quat_euler_node.ros.inputs import graph
from quat_euler_node.ros.inputs.context import NodeContext
from quat_euler_node.ros.inputs.feed import with_schemas
from quat_euler_node.ros.inputs.stream import Stream
from quat_euler_node.ros.inputs.tf import TF, tf_beside
from quat_euler_node.ros.runtime.executor import spin
from quat_euler_node.ros.runtime.process import StopSignals
from quat_euler_node.settings import Settings

# DDS gives no sign that discovery is complete, and a participant that was missed at first
# announces itself again only after three seconds.
DISCOVERY_SECONDS = 4.5


class Listener:
    """A node that publishes nothing."""

    def __init__(self, command: str, signals: StopSignals, use_sim_time: bool = False) -> None:
        """Join the graph."""
        self.node = Node(
            f'quat_euler_{command}_{os.getpid()}', start_parameter_services=False,
            parameter_overrides=[Parameter('use_sim_time', value=use_sim_time)])
        self._signals, self._discovered_at = signals, monotonic() + DISCOVERY_SECONDS
        self._tf_topics: dict[str, str] = {}
        self._has_run = False

    def __enter__(self) -> 'Listener':
        """Return the listener."""
        return self

    def __exit__(self, *_: object) -> None:
        """Leave the graph, unless `run` has."""
        if not self._has_run:
            self.node.destroy_node()

    @cached_property
    def shared(self) -> NodeContext:
        """What an input needs. Its clocks start on first use, and not while a topic is sought."""
        shared = NodeContext(self.node)
        shared.trees.elsewhere = self._tf_topics
        return shared

    def await_discovery(self, is_enough: Callable[[], object] = bool) -> None:
        """Return once discovery is over, or has found enough."""
        while monotonic() < self._discovered_at and not (self._signals.received() or is_enough()):
            sleep(0.1)

    def find_tf(self, inputs: Iterable[Settings]) -> None:
        """If the root has no TF, let each input that needs it read that of its namespace."""
        def is_published(tf: str) -> bool:
            names = map(self.node.resolve_topic_name, (tf, f'{tf}_static'))
            return any(map(self.node.count_publishers, names))

        for settings in inputs:
            others = tf_beside(self.node.resolve_topic_name(settings.topic))
            if others and (settings.body_frame or settings.parent_frame):
                self.await_discovery(lambda: is_published(TF))
                self._tf_topics[settings.topic] = next(filter(is_published, [TF, *others]), TF)

    def only_topic(self) -> str:
        """
        Return the one topic that holds an orientation or, among several, the one Imu.

        :raise CommandError: listing them, if there is no such topic.
        """
        self.await_discovery()
        found = graph.with_orientation(graph.published_topics(self.node))
        names = [name for name, _ in found]
        if len(names) == 1:
            return names[0]
        imu = sole_imu(found)
        if imu:
            return imu
        if names:
            raise CommandError(f'give --all, or choose a --topic: {", ".join(names)}')
        raise CommandError(graph.NOTHING_FOUND)

    def await_references(self, against: Sequence[str], checked: Settings) -> None:
        """Return once all can serve, or once discovery has found the topics to offer instead."""
        def can_all_serve() -> bool:
            wanted = [topic for topic in graph.published_topics(self.node) if topic[0] in against]
            return len(Candidates(with_schemas(wanted), own, checked).usable) == len(against)

        own = checked.topic
        if own == Settings.topic:
            own = TF
        self.await_discovery(can_all_serve)

    def with_references(self, name: str, sources: Mapping[str, Settings]) -> list[Stream]:
        """Return the inputs that a source is relative to, and last the source itself."""
        def create(_: str, settings: Settings) -> Input:
            streams.append(Stream(self.shared, settings, lambda _: None))
            return streams[-1].input

        streams: list[Stream] = []
        build_inputs([name], sources, create, self.node.resolve_topic_name)
        return streams

    def tick(self, stream: Stream, readout: Readout) -> None:
        """Keep an input going, and show what the node would log."""
        for line in *self.shared.tick(is_working=bool(stream.input.last)), *stream.tick():
            readout.note(line.text)

    def run(self, tick: Callable[[], bool | None], seconds: float) -> None:
        """Call `tick` until it returns True, the time is up, or a signal comes. Then leave."""
        end = monotonic() + seconds

        def on_timer() -> None:
            nonlocal end
            if tick():
                end = 0

        self._has_run = True
        self.node.create_timer(TICK, on_timer)
        spin([self.node], until=lambda: self._signals.received() or monotonic() > end)
