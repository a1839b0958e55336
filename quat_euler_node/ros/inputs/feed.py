"""The subscriptions of a live check."""

from collections.abc import Iterable, Iterator
from contextlib import suppress

from quat_euler_node.frames.buffer import Buffer
from quat_euler_node.messages.fixes import FixReader
from quat_euler_node.messages.schema import from_class, load_class
from quat_euler_node.monitors.log import LogLine
from quat_euler_node.monitors.status import History
from quat_euler_node.monitors.timelines import FixRecorder
from quat_euler_node.pipeline.candidates import TopicType
from quat_euler_node.pipeline.input import Input
from quat_euler_node.problems import State
from quat_euler_node.ros.inputs import graph
from quat_euler_node.ros.inputs.context import NodeContext
from quat_euler_node.ros.inputs.stream import Stream
from quat_euler_node.ros.runtime.endpoints import qos_profile, subscribe
from quat_euler_node.settings import SettingError, Settings


class LiveChannel:
    """One input of a live check: its `Channel`."""

    def __init__(self, stream: Stream) -> None:
        """Start with no problems."""
        self.stream, self.topic, self.history = stream, stream.matcher.topic, History()
        self.input: Input = stream.input

    def why_empty(self) -> str:
        """Say why it has given no sample, if it has given none."""
        if self.input.counts.converted:
            return ''
        return f'It gave no sample: {self.input.status.describe()}'

    def static_tf(self) -> Buffer:
        """Return no transforms, since a hint is not worth a subscription."""
        return Buffer()


class LiveFeed:
    """The inputs and receivers of a live check: its `Feed`."""

    def __init__(self, shared: NodeContext, tells_of_first: bool) -> None:
        """Start with no input. Each subscribes at its first tick."""
        self._shared, self._tells_of_first = shared, tells_of_first
        self.channels: list[LiveChannel] = []
        self.look_for_topics()

    def topics(self) -> Iterator[TopicType]:
        """Yield the topics that had a publisher at the last look."""
        return with_schemas(self._published)

    def add_input(self, settings: Settings) -> LiveChannel:
        """Return an input that will be given its messages."""
        stream = Stream(self._shared, settings, lambda _: None, keeps_evidence=True)
        self.channels.append(LiveChannel(stream))
        return self.channels[-1]

    def add_fixes(self, topic: TopicType, recorder: FixRecorder) -> None:
        """Have a receiver's messages given to a recorder."""
        assert topic.schema, 'a receiver has one'
        reader, clock = FixReader(topic.schema, is_packed=False), self._shared.clock
        subscribe(
            self._shared.node, load_class(topic.type), topic.name,
            qos_profile(Settings().depth, reliable=False),  # which matches every publisher
            lambda data, _: recorder.take(reader, data, clock.now()), on_lost=lambda _: None)

    def tick(self) -> list[LogLine]:
        """Keep the inputs going. Return what the log has yet to be told, but for the doubts."""
        lines = self._shared.tick(is_working=any(each.input.last for each in self.channels))
        for each in self.channels:
            news = each.stream.tick()
            each.history.add(each.input.status.problems)
            if each is self.channels[0] and self._tells_of_first:
                lines += news
        return [line for line in lines if line.state is not State.DOUBTFUL]

    def look_for_topics(self) -> None:
        """Ask the graph."""
        self._published = graph.published_topics(self._shared.node)

    def finish(self) -> None:
        """Take note that no more messages will come."""
        for channel in self.channels:
            channel.input.finish()


def with_schemas(published: Iterable[tuple[str, str]]) -> Iterator[TopicType]:
    """Yield each topic with the definition of its type, if that is installed."""
    for name, type_name in published:
        schema = None
        with suppress(SettingError):
            schema = from_class(load_class(type_name))
        yield TopicType(name, type_name, schema)
