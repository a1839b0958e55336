"""One input, from the graph to its readings, with all that there is to say about it."""

from collections.abc import Callable, Iterator
import math
from threading import Thread
from time import monotonic
from typing import NamedTuple

from rclpy.node import Node

from quat_euler_node.messages.layout import Stamp
from quat_euler_node.messages.schema import format_path
from quat_euler_node.pipeline import Pipeline, Reading
from quat_euler_node.ros.inputs import graph
from quat_euler_node.ros.inputs.health import Health, State, describe_loss
from quat_euler_node.ros.inputs.matching import Matcher, Offer
from quat_euler_node.settings import Settings

# Seconds between calls of `Stream.tick`.
TICK = 0.2

_THROTTLE = 5.0

# With no input, the graph is searched after this long, and then at ever longer intervals.
_FIRST_SURVEY, _LONGEST_INTERVAL = 3.5, 30.0


class Notice(NamedTuple):
    """A line for the log."""

    level: str  # 'info', 'warning' or 'error'
    text: str


class Stream:
    """A matcher, a pipeline and their health."""

    def __init__(
        self, node: Node, settings: Settings, sink: Callable[[Reading], None],
        before_subscribing: Callable[[Offer], None] = lambda _: None,
    ) -> None:
        """Hand each reading to `sink`, from the first `tick` on."""
        self._node = node
        self.pipeline = Pipeline(settings, sink, self._now)
        self.matcher = Matcher(node, self.pipeline, before_subscribing)
        self.health = Health(self.matcher, self.pipeline, monotonic())
        self._said: dict[object, tuple[object, float]] = {}  # by subject: what, and when
        self._start = monotonic()
        self._next_survey = self._start + _FIRST_SURVEY
        self._survey = ''

    def tick(self) -> list[Notice]:
        """Match the publishers, judge the input, and return what is news."""
        now = monotonic()
        self.matcher.poll(self.health.is_silent(now))
        self.health.update(now)
        if now > self._next_survey and not self.pipeline.samples:
            self._next_survey = now + min(now - self._start, _LONGEST_INTERVAL)
            # Importing every type on a robot's graph would hold up the other inputs.
            topics = graph.published_topics(self._node)
            Thread(target=self._look_around, args=(topics,), daemon=True).start()
        notices = *self._changes(now), *self._counts(now)
        return [Notice(level, f'{self.matcher.topic}: {text}') for level, text in notices]

    def _now(self) -> Stamp:
        return divmod(self._node.get_clock().now().nanoseconds, 1_000_000_000)

    def _look_around(self, topics: list[tuple[str, str]]) -> None:
        found = ', '.join(f'{topic} ({name})' for topic, name in graph.with_orientation(topics))
        self._survey = 'no input has come. ' + (
            f'These topics hold an orientation: {found}' if found else graph.NOTHING_FOUND)

    def _changes(self, now: float) -> Iterator[tuple[str, str]]:
        health, matcher, reader = self.health, self.matcher, self.pipeline.reader
        if reader and matcher.subscribed and self._is_news('match', matcher.subscribed, now):
            field = format_path(reader.layout.path) or '(the whole message)'
            yield 'info', (
                f'subscribed to {matcher.subscribed.type} ({matcher.subscribed.describe_qos()}), '
                f'field {field}, axes {self.pipeline.converter.settings.axes}')
        offers = sorted({offer.describe_qos() for offer in matcher.publishers.values()})
        if self._is_news('offers', len(offers) > 1, now):
            yield 'warning', (
                f'its publishers differ in QoS ({" and ".join(offers)}), so all are read at the '
                'weakest')

        problem = health.detail if health.state is State.MISCONFIGURED else ''
        if self._is_news('problem', problem, now):
            yield 'error', problem
        is_quiet = health.state is State.STALE or not matcher.publishers
        if self._is_news('quiet', is_quiet and self.pipeline.samples, now, _THROTTLE):
            yield 'warning', f'the input has stopped; {health.describe()}'
        if not (self.pipeline.samples or problem) and self._is_news('survey', self._survey, now):
            yield 'warning', self._survey
        for doubt in self.pipeline.doubts():
            if self._is_news(doubt, True, now):
                yield 'warning', doubt

    def _counts(self, now: float) -> Iterator[tuple[str, str]]:
        pipeline = self.pipeline
        for cause, count in pipeline.dropped.items():
            if self._is_news(cause, count, now, _THROTTLE):
                yield 'warning', pipeline.describe_drops(cause)
        if self._is_news('lost', self.matcher.lost, now, _THROTTLE):
            yield 'warning', describe_loss(self.matcher.lost)
        if self._is_news('length', pipeline.off_length > 0, now):
            yield 'warning', pipeline.describe_off_length()
        if pipeline.settings.wrap == 'continuous':
            if self._is_news('restarts', pipeline.restarts, now, _THROTTLE):
                yield 'warning', pipeline.describe_restarts()

    def _is_news(self, subject: object, value: object, now: float, throttle: float = 0) -> bool:
        """Return whether a value is true and has changed, at most once in `throttle` seconds."""
        last_value, last_time = self._said.get(subject, (None, -math.inf))
        if value == last_value or now - last_time < throttle:
            return False
        self._said[subject] = value, now if value else last_time
        return bool(value)
