"""The subscriptions to TF, which all the inputs of a node share."""

from functools import partial
import math

from rclpy.node import Node

from quat_euler_node.frames.listener import TransformListener
from quat_euler_node.frames.static_conflicts import StaticConflictDetector
from quat_euler_node.messages.readers import BytesReader
from quat_euler_node.monitors.clock import LiveClock
from quat_euler_node.monitors.guard import Guard
from quat_euler_node.problems import State
from quat_euler_node.ros.inputs.matching import EndpointInfo, Matcher
from quat_euler_node.settings import Settings

TF = '/tf'

# Each static publisher sends its one message at the same moment, on matching.
_STATIC_DEPTH = 1000

# Seconds for which the dynamic links are still read after the last input needed them.
_LINGER = 2.0


class _StaticProbe:
    """The short second subscription that shows whether two static publishers disagree."""

    def __init__(
        self, node: Node, settings: Settings, listener: TransformListener, guard: Guard,
    ) -> None:
        self._node, self._settings, self._guard = node, settings, guard
        self._detector = StaticConflictDetector(listener)
        self._matcher: Matcher | None = None

    def poll(self, now: float, publishers: int) -> None:
        is_wanted = self._detector.update(now, publishers)
        if is_wanted and self._matcher is None:
            # A new matcher each time, because an old one would hide the messages as repeats.
            self._matcher = Matcher(
                self._node, self._settings, self._take, lambda *_: None, self._guard,
                latched_only=True)
            self._matcher.poll(silent=True, thorough=True)
        elif self._matcher and not is_wanted:
            self._matcher.unsubscribe()
            self._matcher = None

    def _take(self, data: bytes) -> None:
        if self._matcher:
            self._detector.take(data, self._matcher.sequences.origin)


class TfInput:
    """One tree, from a topic and its `_static` twin. Nothing is subscribed until it is polled."""

    def __init__(self, node: Node, clock: LiveClock, topic: str, settings: Settings) -> None:
        """Read the dynamic links with these settings' reliability and depth."""
        def attach(is_static: bool, _: EndpointInfo, reader: BytesReader) -> None:
            self.listener.attach(reader, is_static)

        self._clock = clock
        self.listener = TransformListener(lambda: clock.time)
        self.guard = Guard('The reading of TF', State.DOUBTFUL)
        self.dynamic = Matcher(
            node, Settings(topic=topic, reliability=settings.reliability, depth=settings.depth),
            self.listener.take, partial(attach, False), self.guard)
        static_settings = Settings(topic=_static_twin(node, topic), depth=_STATIC_DEPTH)
        self.static = Matcher(
            node, static_settings, self.listener.take_static, partial(attach, True), self.guard,
            latched_only=True)
        self._probe = _StaticProbe(node, static_settings, self.listener, self.guard)
        self._polled_at, self._needed_at = 0.0, -math.inf

    def poll(self, needs_dynamic: bool) -> None:
        """Match the publishers, at most once a tick. /tf is read only while it is needed."""
        now = self._clock.wall
        if needs_dynamic:
            self._needed_at = now
        if now != self._polled_at:
            # Both have many publishers to ask about, and those seldom change.
            thorough = int(now) != int(self._polled_at)
            self._polled_at = now
            self.static.poll(silent=True, thorough=thorough)
            self._probe.poll(now, sum(offer.latched for offer in self.static.publishers.values()))
            if now - self._needed_at < _LINGER:
                self.dynamic.poll(silent=False, thorough=thorough)
            else:
                self.dynamic.unsubscribe()


class TfInputs:
    """The trees of one node. Inputs share one if they read it with the same QoS."""

    def __init__(self, node: Node, clock: LiveClock) -> None:
        """Start with none."""
        self._node, self._clock = node, clock
        self._trees: dict[tuple[str, str, int], TfInput] = {}
        self.elsewhere: dict[str, str] = {}  # by an input's topic, what it reads in place of /tf

    def of(self, settings: Settings) -> TfInput:
        """Return the tree for an input: /tf, or the topic that one with parent_frame names."""
        node, topic = self._node, settings.topic
        is_given = topic != Settings.topic or _is_remapped(node, topic)
        if not (settings.parent_frame and is_given):
            topic = self.elsewhere.get(topic, TF)
        if not settings.parent_frame:  # its reliability and depth are meant for its own topic
            settings = Settings()
        key = node.resolve_topic_name(topic), settings.reliability, settings.depth
        if key not in self._trees:
            self._trees[key] = TfInput(node, self._clock, topic, settings)
        return self._trees[key]


def tf_beside(topic: str) -> list[str]:
    """Return the TF topic of each namespace that a topic is in, the innermost first."""
    parts = topic.split('/')
    return ['/'.join(parts[:count]) + TF for count in range(len(parts) - 1, 1, -1)]


def _static_twin(node: Node, topic: str) -> str:
    twin = f'{topic}_static'
    if topic == TF or _is_remapped(node, twin):
        return twin
    return f'{node.resolve_topic_name(topic)}_static'


def _is_remapped(node: Node, topic: str) -> bool:
    return bool(node.resolve_topic_name(topic) != node.resolve_topic_name(topic, only_expand=True))
