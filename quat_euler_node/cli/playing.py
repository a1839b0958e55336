"""Putting a recording through an input, as the node would a live topic. Needs the bags extra."""

from collections.abc import Callable, Iterable
from contextlib import suppress
import heapq
import math
from operator import itemgetter
import sys

from tqdm import tqdm

from quat_euler_node.bags.bag import Bag
from quat_euler_node.bags.topics import choose_topic
from quat_euler_node.cli.events import Event, RecordingClock, events
from quat_euler_node.cli.options import CommandError
from quat_euler_node.cli.recorded_tf import RecordedTf, find_tf_topic
from quat_euler_node.frames.buffer import SECOND
from quat_euler_node.messages.sample import Sample
from quat_euler_node.monitors.monitor import Context, Monitor
from quat_euler_node.monitors.status import History
from quat_euler_node.pipeline.input import Input
from quat_euler_node.pipeline.pipeline import collect_garbage_seldom
from quat_euler_node.problems import Problem
from quat_euler_node.settings import Settings

# Seconds after which a bag counts as long, and gets a progress bar.
PROGRESS_DELAY = 1.0


class Player:
    """One input of a recording."""

    def __init__(
        self, bag: Bag, topic: str | None, settings: Settings, sink: Callable[[Sample], None],
        keeps_evidence: bool = False, extra_monitors: Iterable[Monitor] = (),
    ) -> None:
        """Choose the topic. `play` hands each of its samples to `sink`."""
        self._bag = bag
        self.clock = RecordingClock()
        if settings.parent_frame:
            self.topic = tf_topic = find_tf_topic(bag, topic)
        else:
            self.topic = tf_topic = choose_topic(bag, topic, settings, prefers_imu=keeps_evidence)
            if settings.body_frame:
                tf_topic = find_tf_topic(bag, None, beside=self.topic)
        self._tf = RecordedTf(bag, tf_topic, self.clock)
        self.input = Input(
            settings, sink, self.clock, self._tf.listener, keeps_evidence, extra_monitors)
        self._history = History()

    def problems(self) -> list[Problem]:
        """Return every problem that held at some time."""
        return self._history.problems()

    def play(self, shows_progress: bool, seconds: float = math.inf) -> None:
        """Go through the recording, or through the input's first seconds."""
        collect_garbage_seldom()
        all_events = self._events()
        if shows_progress and sys.stderr.isatty():
            all_events = tqdm(
                all_events, total=self._bag.count(self.topic), unit=' messages', unit_scale=True,
                leave=False, delay=PROGRESS_DELAY)
        clock = self.clock
        reviewed, next_review, start = 0, SECOND, 0
        for recorded, take, data in all_events:
            clock.nanoseconds = recorded
            take(data)
            if not reviewed <= recorded < next_review:
                reviewed, next_review = recorded, recorded + SECOND
                self._review()
                if not start and self.input.counts.samples:
                    start = recorded
                if start and recorded - start >= seconds * SECOND:
                    break
        self.input.finish()
        self._review()

    def refuse_nothing(self, outcome: str) -> None:
        """Raise CommandError, with the reason, if no sample was converted."""
        counts, settings, mount = self.input.counts, self.input.settings, self.input.mount
        if counts.converted:
            return
        if mount and mount.is_waiting:  # the link may be a dynamic one
            for event in self._tf.dynamic_events():
                self.clock.play(event)
        elif settings.child_frame and not (settings.parent_frame or counts.samples):
            with suppress(CommandError):
                self._tf.load_static()
            if settings.child_frame in self._tf.listener.buffer.links:
                raise CommandError(
                    f'{self.topic}: {settings.child_frame} is not on this topic, but it is on '
                    f'{self.topic}_static. Give that as --topic, or give --parent-frame')
        reason = self.input.explain_silence()
        if reason:
            raise CommandError(f'{self.topic}: {reason.text}')
        raise CommandError(f'{self.topic} has no valid sample, so {outcome}')

    def _events(self) -> Iterable[Event]:
        settings, source = self.input.settings, self.input.topic
        own = events(self._bag, self.topic, settings, source.attach, source.feed)
        if not (settings.parent_frame or settings.body_frame):
            return own
        static_changes = self._tf.load_static()
        if settings.parent_frame:
            own = self._tf.dynamic_events()
        return heapq.merge(static_changes, own, key=itemgetter(0))

    def _review(self) -> None:
        is_latched = self.topic.endswith('_static') or self.input.source.is_static
        status = self.input.review(Context(self.clock.now(), is_latched=is_latched))
        self._history.add(status.problems)
