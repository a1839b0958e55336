"""Putting a recording through a pipeline, as the node would a live topic. Needs the bags extra."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
import heapq
import math
import sys

from tqdm import tqdm

from quat_euler_node.bags.bag import Bag, Connection, absolute
from quat_euler_node.bags.definitions import reader_for
from quat_euler_node.bags.topics import choose_topic
from quat_euler_node.cli.options import CommandError
from quat_euler_node.frames.feed import Feed
from quat_euler_node.frames.tree import SECOND, Pose
from quat_euler_node.messages.layout import Stamp
from quat_euler_node.messages.readers import DeserializingReader
from quat_euler_node.pipeline import Pipeline, Reading
from quat_euler_node.settings import SettingError, Settings

# Seconds after which a bag counts as long, and gets a progress bar.
PROGRESS_DELAY = 1.0

_MOST_STATIC_CHANGES = 10_000

# When a message was recorded, in nanoseconds; what is to take it; and its bytes.
_Event = tuple[int, Callable[[bytes], None], bytes]


class Player:
    """One input of a recording."""

    def __init__(
        self, bag: Bag, topic: str | None, settings: Settings, sink: Callable[[Reading], None],
        keeps_evidence: bool = False,
    ) -> None:
        """Choose the topic. `play` hands each of its readings to `sink`."""
        self._bag, self._recorded = bag, 0
        if settings.parent_frame:
            self.topic = self._tf = self._find_tf(topic)
        else:
            self.topic = choose_topic(bag, topic, settings, prefers_imu=keeps_evidence)
            self._tf = self._find_tf(None, beside=self.topic) if settings.body_frame else ''
        self._feed = Feed(lambda: self._recorded / SECOND)
        self.pipeline = Pipeline(settings, sink, self.now, self._feed, keeps_evidence)
        self.doubts: dict[str, str] = {}  # all that held at some time, by subject

    def now(self) -> Stamp:
        """Return when the message at hand was recorded."""
        return divmod(self._recorded, SECOND)

    def play(self, shows_progress: bool, seconds: float = math.inf) -> None:
        """Go through the recording, or through the input's first seconds."""
        pipeline = self.pipeline
        changes = self._static_changes() if self._tf else []
        events: Iterable[_Event]
        if pipeline.chain:
            events = self._tf_events(self.topic, is_static=False)
        else:
            events = self._events(self.topic, pipeline.settings, pipeline.attach, pipeline.feed)
        if changes:
            events = heapq.merge(changes, events, key=lambda event: event[0])
        if shows_progress and sys.stderr.isatty():
            events = tqdm(
                events, total=self._bag.count(self.topic), unit=' messages', unit_scale=True,
                leave=False, delay=PROGRESS_DELAY)
        reviewed = start = 0
        for self._recorded, take, data in events:
            take(data)
            if not 0 <= self._recorded - reviewed < SECOND:
                reviewed = self._recorded
                start = start or (reviewed if pipeline.samples else 0)
                self._review()
                if start and reviewed - start >= seconds * SECOND:
                    break
        if pipeline.watch:
            pipeline.watch.motion.interrupt()
        self._review()

    def notes(self) -> list[str]:
        """Return all that was amiss but the doubts."""
        pipeline = self.pipeline
        notes = [*map(pipeline.describe_drops, pipeline.dropped)]
        notes += dict(pipeline.remarks()).values()
        if pipeline.chain:
            pipeline.chain.give_up()
        if pipeline.unanswered and pipeline.converted:
            obstacle = pipeline.obstacle()
            notes.append(f'{pipeline.describe_unanswered()} {obstacle.text if obstacle else ""}')
        return [note.strip() for note in notes]

    def refuse_nothing(self, outcome: str) -> None:
        """Raise CommandError, with the reason, if no sample was converted."""
        pipeline, child = self.pipeline, self.pipeline.settings.child_frame
        if pipeline.converted:
            return
        if pipeline.mount and pipeline.mount.is_awaited:  # the link may be a moving one
            self._read_all(self._tf, is_static=False)
        elif child and not (pipeline.chain or pipeline.samples):
            with suppress(CommandError):
                self._read_all(f'{self.topic}_static', is_static=True)
            if child in self._feed.tree.links:
                raise CommandError(
                    f'{self.topic}: {child} is not on this topic, but it is on '
                    f'{self.topic}_static. Give that as --topic, or give --parent-frame')
        obstacle = pipeline.obstacle()
        raise CommandError(
            f'{self.topic}: {obstacle.text}' if obstacle
            else f'{self.topic} has no valid sample, so {outcome}')

    def _review(self) -> None:
        pipeline, chain = self.pipeline, self.pipeline.chain
        is_static = self.topic.endswith('_static') or bool(chain and chain.is_static)
        self.doubts = dict(pipeline.review(self._recorded / SECOND, is_static)) | self.doubts

    def _find_tf(self, wanted: str | None, beside: str = '/') -> str:
        """Return the TF topic: the one asked for, the input's namespace's, or the only one."""
        names = {name.removesuffix('_static') for name in self._bag.topics}
        if wanted and absolute(wanted.strip()) in names:
            return absolute(wanted.strip()).removesuffix('_static')
        found = sorted((name for name in names if name.endswith('/tf')), key=len, reverse=True)
        own = [name for name in found if beside.startswith(name.removesuffix('tf'))]
        if not wanted and (own or len(found) == 1):
            return (own or found)[0]
        has = f'; it has {", ".join(found)}' if found else ', which is where the frames would be'
        raise CommandError(f'the bag has no topic {wanted or "/tf or /tf_static"}{has}')

    def _static_changes(self) -> list[_Event]:
        """Put each static link's first value into the tree. Return the messages that differ."""
        feed, links = self._feed, self._feed.tree.links
        followers, feed.followers = feed.followers, []
        changes: list[_Event] = []
        first: dict[str, tuple[int, Pose] | None] = {}
        for event in self._tf_events(f'{self._tf}_static', is_static=True):
            version = feed.tree.version
            self._play(*event)
            if feed.tree.version != version and len(changes) < _MOST_STATIC_CHANGES:
                changes.append(event)
                first = {child: link.static for child, link in links.items()} | first
        for child, static in first.items():
            if static:
                feed.tree.add(child, *static, is_static=True, now=0.0)
        feed.followers = followers
        feed.tell([], ends_changed=True)
        return changes

    def _read_all(self, topic: str, is_static: bool) -> None:
        for event in self._tf_events(topic, is_static):
            self._play(*event)

    def _play(self, recorded: int, take: Callable[[bytes], None], data: bytes) -> None:
        self._recorded = recorded
        take(data)

    def _tf_events(self, topic: str, is_static: bool) -> Iterator[_Event]:
        feed = self._feed
        return self._events(
            topic, Settings(), lambda reader: feed.attach(reader, is_static),
            feed.take_static if is_static else feed.take)

    def _events(
        self, topic: str, settings: Settings, attach: Callable[[DeserializingReader], None],
        take: Callable[[bytes], None],
    ) -> Iterator[_Event]:
        readers: dict[object, DeserializingReader] = {}
        current: Connection | None = None
        attached = None
        for connection, recorded, data in self._bag.messages(topic):
            if connection is not current:
                current, key = connection, (connection.msgtype, connection.msgdef)
                try:
                    if key not in readers:
                        readers[key] = reader_for(connection, settings)
                    if readers[key] is not attached:
                        attach(attached := readers[key])
                except SettingError as error:
                    raise CommandError(f'{topic}: {error}') from None
            yield recorded, take, data
