"""Putting a recording through an input, as the node would a live topic."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
import heapq
import math
from operator import itemgetter

from quat_euler_node.bags.bag import Bag, BagError
from quat_euler_node.bags.definitions import schema_of
from quat_euler_node.bags.events import BagEvent, RecordingClock, events
from quat_euler_node.bags.recorded_tf import RecordedTf, find_tf_topic
from quat_euler_node.bags.storage import absolute
from quat_euler_node.bags.topics import choose_topic
from quat_euler_node.frames.buffer import SECOND, Buffer
from quat_euler_node.messages.fixes import FixReader, is_fix_type
from quat_euler_node.messages.sample import Sample
from quat_euler_node.monitors.monitor import Context
from quat_euler_node.monitors.status import History
from quat_euler_node.monitors.timelines import FixRecorder
from quat_euler_node.pipeline.building import build_inputs
from quat_euler_node.pipeline.candidates import TopicType
from quat_euler_node.pipeline.input import Input
from quat_euler_node.pipeline.pipeline import collect_garbage_seldom
from quat_euler_node.problems import Problem
from quat_euler_node.settings import SettingError, Settings


class Player:
    """One input of a recording, and any references beside it. It is a `Feed` for a check."""

    def __init__(
        self, bag: Bag, topic: str | None, settings: Settings, sink: Callable[[Sample], None],
        keeps_evidence: bool = False, clock: RecordingClock | None = None,
    ) -> None:
        """Choose the topic. `play` hands each of its samples to `sink`."""
        self._bag = bag
        self.clock = clock or RecordingClock()
        if settings.parent_frame:
            self.topic = tf_topic = find_tf_topic(bag, topic)
        else:
            self.topic = tf_topic = choose_topic(bag, topic, settings, prefers_imu=keeps_evidence)
            if settings.body_frame:
                tf_topic = find_tf_topic(bag, None, beside=self.topic)
        self._tf = RecordedTf(bag, tf_topic, self.clock)
        self.input = Input(settings, sink, self.clock, self._tf.listener, keeps_evidence)
        self._history = History()
        self._references: list[Input] = []
        self._reference_events: list[Iterable[BagEvent]] = []
        self._followed: list[Player] = []

    def follow_references(self, name: str, sources: Mapping[str, Settings]) -> None:
        """Also play what the input is relative to. It has this name, beside any other sources."""
        def create(other: str, settings: Settings) -> Input:
            if other == name:
                return self.input
            topic = settings.topic
            if topic == Settings.topic and settings.parent_frame:
                topic = ''
            self._followed.append(
                Player(self._bag, topic, settings, lambda _: None, clock=self.clock))
            return self._followed[-1].input

        own = replace(self.input.settings, topic=self.topic)
        build_inputs([name], {**sources, name: own}, create, absolute)

    def topics(self) -> Iterator[TopicType]:
        """Yield the topics that have messages."""
        for name in filter(self._bag.count, self._bag.topics):
            connection, schema = self._bag.topics[name][0], None
            with suppress(SettingError):
                schema = schema_of(connection)
            yield TopicType(name, connection.msgtype, schema)

    def add_reference(self, settings: Settings) -> Input:
        """Return an input that will be given the messages of `settings.topic`."""
        source = Input(settings, lambda _: None, self.clock)
        self._references.append(source)
        self._reference_events.append(
            events(self._bag, settings.topic, settings, source.topic.attach, source.topic.feed))
        return source

    def add_fixes(self, topic: TopicType, recorder: FixRecorder) -> None:
        """Have a receiver's messages given to a recorder."""
        self._reference_events.append(self._fix_events(topic.name, recorder))

    def static_tf(self) -> Buffer:
        """Return the static TF. It only improves a hint, so it may be missing or unreadable."""
        try:
            topic = find_tf_topic(self._bag, None, beside=self.topic)
            tf = RecordedTf(self._bag, topic, RecordingClock())
            tf.load_static()
        except (BagError, SettingError):
            return Buffer()
        return tf.listener.buffer

    def problems(self) -> list[Problem]:
        """Return every problem that held at some time."""
        return self._history.problems()

    def play(
        self, seconds: float = math.inf,
        with_progress: Callable[[Iterable[BagEvent]], Iterable[BagEvent]] = iter,
    ) -> None:
        """Go through the input or its first seconds, and each reference up to the same time."""
        collect_garbage_seldom()
        clock = self.clock
        reviewed, next_review, start = 0, SECOND, 0
        merged = heapq.merge(
            *(each._events() for each in self._followed), with_progress(self._events()),
            key=itemgetter(0))
        for recorded, take, data in merged:
            clock.nanoseconds = recorded
            take(data)
            if not reviewed <= recorded < next_review:
                reviewed, next_review = recorded, recorded + SECOND
                self._review()
                if not start and self.input.counts.samples:
                    start = recorded
                if start and recorded - start >= seconds * SECOND:
                    break
        for each in *self._followed, self:
            each.input.finish()
        self._review()

        end = clock.nanoseconds if math.isfinite(seconds) else math.inf
        for reference_events in self._reference_events:
            for event in reference_events:
                if event[0] > end:
                    break
                clock.play(event)
        for source in self._references:
            source.finish()

    def refuse_nothing(self, outcome: str) -> None:
        """Raise SettingError, with the reason, if no sample was converted."""
        counts, settings, mount = self.input.counts, self.input.settings, self.input.mount
        if self.input.last:
            return
        if counts.converted:
            self._followed[-1].refuse_nothing(outcome)
            raise SettingError(
                f'{self.topic} has no time in common with its reference, so {outcome}')
        if mount and mount.is_waiting:  # the link may be a dynamic one
            for event in self._tf.dynamic_events():
                self.clock.play(event)
        elif settings.child_frame and not (settings.parent_frame or counts.samples):
            with suppress(SettingError):
                self._tf.load_static()
            if settings.child_frame in self._tf.listener.buffer.links:
                raise SettingError(
                    f'{self.topic}: {settings.child_frame} is not on this topic, but it is on '
                    f'{self.topic}_static. Give that as --topic, or give --parent-frame')
        reason = self.input.explain_silence()
        if reason:
            raise SettingError(f'{self.topic}: {reason.text}')
        raise SettingError(f'{self.topic} has no valid sample, so {outcome}')

    def _events(self) -> Iterable[BagEvent]:
        settings, source = self.input.settings, self.input.topic
        own = events(self._bag, self.topic, settings, source.attach, source.feed)
        if not (settings.parent_frame or settings.body_frame):
            return own
        static_changes = self._tf.load_static()
        if settings.parent_frame:
            own = self._tf.dynamic_events()
        return heapq.merge(static_changes, own, key=itemgetter(0))

    def _fix_events(self, topic: str, recorder: FixRecorder) -> Iterator[BagEvent]:
        def take(data: bytes) -> None:
            assert reader
            recorder.take(reader, data, self.clock.now())

        current = reader = None
        for connection, recorded, data in self._bag.messages(topic):
            if connection is not current:
                current, reader, schema = connection, None, schema_of(connection)
                if is_fix_type(schema):
                    reader = FixReader(schema, is_packed=connection.msgdef.encoding == 'ros1')
            if reader:
                yield recorded, take, data

    def _review(self) -> None:
        for each in self._followed:
            each._review()
        is_latched = self.topic.endswith('_static') or self.input.source.is_static
        status = self.input.review(Context(self.clock.now(), is_latched=is_latched))
        self._history.add(status.problems)
