"""What the live commands share. Import this inside `ros_context`."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cached_property
import os
from time import monotonic, sleep

from rclpy.node import Node

from quat_euler_node.cli.options import CommandError
from quat_euler_node.cli.readout import Readout
from quat_euler_node.frames.buffer import Buffer
from quat_euler_node.messages.finding import sole_imu
from quat_euler_node.messages.fixes import FixReader
from quat_euler_node.messages.schema import from_class, load_class
from quat_euler_node.monitors.clock import TICK
from quat_euler_node.monitors.status import History
from quat_euler_node.monitors.timelines import FixRecorder
from quat_euler_node.pipeline.building import build_inputs
from quat_euler_node.pipeline.candidates import Candidates, TopicType
from quat_euler_node.pipeline.input import Input
from quat_euler_node.problems import Problem, State
from quat_euler_node.ros.inputs import graph
from quat_euler_node.ros.inputs.context import NodeContext
from quat_euler_node.ros.inputs.stream import Stream
from quat_euler_node.ros.runtime.endpoints import qos_profile, subscribe
from quat_euler_node.ros.runtime.executor import spin
from quat_euler_node.ros.runtime.process import StopSignals
from quat_euler_node.settings import SettingError, Settings

# DDS gives no sign that discovery is complete, and a participant that was missed at first
# announces itself again only after three seconds.
DISCOVERY_SECONDS = 4.5


class Listener:
    """A node that publishes nothing."""

    def __init__(self, command: str, signals: StopSignals) -> None:
        """Join the graph."""
        self.node = Node(f'quat_euler_{command}_{os.getpid()}', start_parameter_services=False)
        self._signals = signals

    @cached_property
    def shared(self) -> NodeContext:
        """What an input needs. Its clocks start on first use, and not while a topic is sought."""
        return NodeContext(self.node)

    def only_topic(self) -> str:
        """
        Return the one topic that holds an orientation or, among several, the one Imu.

        :raise CommandError: listing them, if there is no such topic.
        """
        end = monotonic() + DISCOVERY_SECONDS
        while monotonic() < end and not self._signals.received():
            sleep(0.1)
        found = graph.with_orientation(graph.published_topics(self.node))
        names = [name for name, _ in found]
        if len(names) == 1:
            return names[0]
        imu = sole_imu(found)
        if imu:
            return imu
        self.node.destroy_node()
        if names:
            raise CommandError(f'choose a --topic: {", ".join(names)}')
        raise CommandError(graph.NOTHING_FOUND)

    def await_references(self, against: Sequence[str], checked: str, settings: Settings) -> None:
        """Return once all can serve, or once discovery has found the topics to offer instead."""
        end = monotonic() + DISCOVERY_SECONDS
        while monotonic() < end and not self._signals.received():
            wanted = [topic for topic in graph.published_topics(self.node) if topic[0] in against]
            if len(Candidates(_with_schemas(wanted), checked, settings).usable) == len(against):
                return
            sleep(0.1)

    def stream(self, settings: Settings, keeps_evidence: bool = False) -> Stream:
        """Return an input, read just as the node would read it."""
        return Stream(self.shared, settings, lambda _: None, keeps_evidence=keeps_evidence)

    def with_references(self, name: str, sources: Mapping[str, Settings]) -> list[Stream]:
        """Return the inputs that a source is relative to, and last the source itself."""
        def create(_: str, settings: Settings) -> Input:
            streams.append(self.stream(settings))
            return streams[-1].input

        streams: list[Stream] = []
        build_inputs([name], sources, create, self.node.resolve_topic_name)
        return streams

    def tick(self, streams: Iterable[Stream], readout: Readout, tells_doubts: bool = True) -> None:
        """Keep some inputs going, and show what the node would log."""
        streams = list(streams)
        lines = self.shared.tick(is_working=any(stream.input.last for stream in streams))
        for stream in streams:
            lines += stream.tick()
        for line in lines:
            if tells_doubts or line.state is not State.DOUBTFUL:
                readout.note(line.text)

    def run(self, tick: Callable[[], bool | None], seconds: float) -> None:
        """Call `tick` until it returns True, the time is up, or a signal comes. Then leave."""
        end = monotonic() + seconds

        def on_timer() -> None:
            nonlocal end
            if tick():
                end = 0

        self.node.create_timer(TICK, on_timer)
        spin([self.node], until=lambda: self._signals.received() or monotonic() > end)


class LiveFeed:
    """The subscriptions of one check: its `Feed`."""

    def __init__(self, listener: Listener, settings: Settings) -> None:
        """Subscribe to the input at the first `tick`."""
        self._listener = listener
        self._streams = [listener.stream(settings, keeps_evidence=True)]
        self.topic, self.input = self._streams[0].matcher.topic, self._streams[0].input
        self._published = graph.published_topics(listener.node)
        self._history = History()

    def topics(self) -> Iterator[TopicType]:
        """Yield the topics that had a publisher at the last `survey`."""
        return _with_schemas(self._published)

    def add_reference(self, settings: Settings) -> Input:
        """Return an input that will be given the messages of `settings.topic`."""
        self._streams.append(self._listener.stream(settings))
        return self._streams[-1].input

    def add_fixes(self, topic: TopicType, recorder: FixRecorder) -> None:
        """Have a receiver's messages given to a recorder."""
        assert topic.schema, 'a candidate has one'
        reader, clock = FixReader(topic.schema, is_packed=False), self._listener.shared.clock
        subscribe(
            self._listener.node, load_class(topic.type), topic.name,
            qos_profile(Settings().depth, reliable=False),  # which matches every publisher
            lambda data, _: recorder.take(reader, data, clock.now()), on_lost=lambda _: None)

    def problems(self) -> list[Problem]:
        """Return every problem of the input that held at some time."""
        return self._history.problems()

    def static_tf(self) -> Buffer:
        """Return no transforms, since a hint is not worth a subscription."""
        return Buffer()

    def tick(self, readout: Readout) -> None:
        """Keep the inputs going."""
        self._listener.tick(self._streams[:1], readout, tells_doubts=False)
        for stream in self._streams[1:]:
            stream.tick()
        self._history.add(self.input.status.problems)

    def survey(self) -> None:
        """Look for new topics."""
        self._published = graph.published_topics(self._listener.node)

    def finish(self) -> None:
        """Take note that no more messages will come."""
        for stream in self._streams:
            stream.input.finish()


def _with_schemas(published: Iterable[tuple[str, str]]) -> Iterator[TopicType]:
    for name, type_name in published:
        schema = None
        with suppress(SettingError):
            schema = from_class(load_class(type_name))
        yield TopicType(name, type_name, schema)
