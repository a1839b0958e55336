"""Putting a recording through some inputs, as the node would live topics."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
import heapq
import math
from operator import itemgetter

from quat_euler_node.bags.bag import Bag, BagError, Connection
from quat_euler_node.bags.definitions import schema_of
from quat_euler_node.bags.events import BagEvent, RecordingClock, Subscription, events, subscribe
from quat_euler_node.bags.recorded_tf import RecordedTf, find_tf_topic
from quat_euler_node.bags.storage import absolute
from quat_euler_node.bags.topics import choose_topic
from quat_euler_node.frames.buffer import SECOND, Buffer
from quat_euler_node.messages.fixes import FixReader, is_fix_type
from quat_euler_node.messages.sample import Sample
from quat_euler_node.monitors.clock import TICK
from quat_euler_node.monitors.monitor import Context
from quat_euler_node.monitors.status import History
from quat_euler_node.monitors.timelines import FixRecorder
from quat_euler_node.pipeline.building import build_inputs
from quat_euler_node.pipeline.candidates import TopicType
from quat_euler_node.pipeline.input import Input
from quat_euler_node.pipeline.pipeline import collect_garbage_seldom
from quat_euler_node.problems import Code
from quat_euler_node.settings import SettingError, Settings


class RecordedInput:
    """One input of a recording. It is a `Channel` for a check."""

    def __init__(
        self, bag: Bag, topic: str, source: Input, tf: RecordedTf, clock: RecordingClock,
    ) -> None:
        """Read nothing yet."""
        self.topic, self.input, self.tf, self.history = topic, source, tf, History()
        self.subscription = subscribe(
            topic, source.settings, source.topic.attach, source.topic.feed)
        if source.settings.parent_frame:
            self.subscription = tf.dynamic
        self._bag, self._clock = bag, clock

    def review(self) -> None:
        """Ask the monitors."""
        is_latched = self.topic.endswith('_static') or self.input.source.is_static
        status = self.input.review(Context(self._clock.now(), is_latched=is_latched))
        # To wait for a reference's first sample is no problem of a recording.
        self.history.add(
            problem for problem in status.problems
            if self.input.last or problem.code is not Code.REFERENCE_BEHIND)

    def why_empty(self) -> str:
        """Say why it could not be read or has given no sample, if more is known than drops."""
        settings, mount = self.input.settings, self.input.mount
        if self.subscription.error or self.input.counts.converted:
            return self.subscription.error
        if mount and mount.is_waiting:  # the link may be a dynamic one
            for event in events(self._bag, [self.tf.dynamic]):
                self._clock.play(event)
        elif settings.child_frame and not (settings.parent_frame or self.input.counts.samples):
            with suppress(SettingError):
                self.tf.load_static()
            if settings.child_frame in self.tf.listener.buffer.links:
                return (
                    f'{settings.child_frame} is not on this topic, but it is on '
                    f'{self.topic}_static. Give that as --topic, or give --parent-frame')
        reason = self.input.explain_silence()
        if reason:
            return reason.text
        return ''

    def static_tf(self) -> Buffer:
        """Return the static TF. It only improves a hint, so it may be missing or unreadable."""
        try:
            topic = find_tf_topic(self._bag, None, beside=self.topic)
            tf = RecordedTf(self._bag, topic, RecordingClock())
            tf.load_static()
        except (BagError, SettingError):
            return Buffer()
        return tf.listener.buffer


class Player:
    """Some inputs and receivers of a recording, which are read in one pass. It is a `Feed`."""

    def __init__(self, bag: Bag, skips_unreadable: bool = False) -> None:
        """Start with no input. A topic that cannot be read is an error, unless it is skipped."""
        self._bag, self._skips_unreadable = bag, skips_unreadable
        self.clock = RecordingClock()
        self.inputs: list[RecordedInput] = []
        self._subscriptions: list[Subscription] = []
        self._trees: dict[str, RecordedTf] = {}

    def topics(self) -> Iterator[TopicType]:
        """Yield the topics that have messages."""
        for name in filter(self._bag.count, self._bag.topics):
            connection, schema = self._bag.topics[name][0], None
            with suppress(SettingError):
                schema = schema_of(connection)
            yield TopicType(name, connection.msgtype, schema)

    def add_input(
        self, settings: Settings, sink: Callable[[Sample], None] | None = None,
    ) -> RecordedInput:
        """Add an input. It hands its samples to `sink`, or else keeps the evidence for a check."""
        bag, wanted = self._bag, settings.topic
        if wanted == Settings.topic:
            wanted = ''
        if settings.parent_frame:
            topic = tf_topic = find_tf_topic(bag, wanted)
        else:
            topic = tf_topic = choose_topic(bag, wanted, settings, is_for_check=not sink)
            if settings.body_frame:
                tf_topic = find_tf_topic(bag, None, beside=topic)
        tf = self._trees.setdefault(tf_topic, RecordedTf(bag, tf_topic, self.clock))
        source = Input(settings, sink or (lambda _: None), self.clock, tf.listener, not sink)
        self.inputs.append(RecordedInput(bag, topic, source, tf, self.clock))
        self._subscribe(self.inputs[-1].subscription)
        return self.inputs[-1]

    def add_source(
        self, name: str, sources: Mapping[str, Settings], sink: Callable[[Sample], None],
    ) -> RecordedInput:
        """Add one of some sources, and before it the inputs that it is relative to."""
        def create(other: str, settings: Settings) -> Input:
            if other == name:
                return own.input
            return self.add_input(settings, lambda _: None).input

        own = self.add_input(sources[name], sink)
        named = {**sources, name: replace(sources[name], topic=own.topic)}
        build_inputs([name], named, create, absolute)
        self.inputs.remove(own)
        self.inputs.append(own)  # a reference is reviewed first
        return own

    def add_fixes(self, topic: TopicType, recorder: FixRecorder) -> None:
        """Have a receiver's messages given to a recorder."""
        reader: FixReader | None = None

        def attach(connection: Connection) -> None:
            nonlocal reader
            reader, schema = None, schema_of(connection)
            if is_fix_type(schema):
                reader = FixReader(schema, is_packed=connection.msgdef.encoding == 'ros1')

        def take(data: bytes) -> None:
            if reader:
                recorder.take(reader, data, self.clock.now())

        self._subscribe(Subscription(topic.name, attach, take))

    def count(self) -> int:
        """Return how many messages there are to play."""
        return sum(self._bag.count(each.topic) for each in self._subscriptions)

    def play(
        self, seconds: float = math.inf,
        with_progress: Callable[[Iterable[BagEvent]], Iterable[BagEvent]] = iter,
        after_review: Callable[[], None] | None = None,
    ) -> None:
        """
        Go through the recording, or its first seconds from the first input's first sample.

        :param after_review: wants each status. Those then come as often as in the node.
        """
        collect_garbage_seldom()
        clock, period = self.clock, SECOND
        if after_review:
            period = round(TICK * SECOND)
        reviewed, next_review, start = 0, period, 0
        for recorded, take, data in self._events(with_progress):
            is_due = not reviewed <= recorded < next_review
            if is_due and after_review and reviewed:  # before a gap can be laid on older samples
                self._review(after_review)
            clock.nanoseconds = recorded
            take(data)
            if is_due:
                reviewed, next_review = recorded, recorded + period
                self._review(after_review)
                if not start and (self._skips_unreadable or self.inputs[0].input.counts.samples):
                    start = recorded
                if start and recorded - start >= seconds * SECOND:
                    break
        for each in self.inputs:
            each.input.finish()
        self._review(after_review)

    def refuse_nothing(self, own: RecordedInput, outcome: str) -> None:
        """Raise SettingError, with the reason, if an input has handed on no sample."""
        if own.input.last:
            return
        if own.input.counts.converted:
            self.refuse_nothing(self.inputs[self.inputs.index(own) - 1], outcome)
            raise SettingError(
                f'{own.topic} has no time in common with its reference, so {outcome}')
        reason = own.why_empty()
        if reason:
            raise SettingError(f'{own.topic}: {reason}')
        raise SettingError(f'{own.topic} has no valid sample, so {outcome}')

    def _subscribe(self, subscription: Subscription) -> None:
        subscription.ends_play = not self._skips_unreadable
        if subscription not in self._subscriptions:  # chains share theirs
            self._subscriptions.append(subscription)

    def _events(
        self, with_progress: Callable[[Iterable[BagEvent]], Iterable[BagEvent]],
    ) -> Iterable[BagEvent]:
        trees = dict.fromkeys(
            each.tf for each in self.inputs
            if each.input.settings.parent_frame or each.input.settings.body_frame)
        return heapq.merge(
            *[tree.load_static() for tree in trees],
            with_progress(events(self._bag, self._subscriptions)), key=itemgetter(0))

    def _review(self, after_review: Callable[[], None] | None) -> None:
        for each in self.inputs:
            each.review()
        if after_review:
            after_review()
