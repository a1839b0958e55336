"""
Filling a buffer from TF messages.

Of a busy robot's transforms, few matter to a chain. So a dynamic link is read once, to learn its
place in the tree, and after that only if it lies above a frame that someone follows.
"""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple, Protocol

from quat_euler_node.frames.buffer import Buffer, NewStamp
from quat_euler_node.frames.history import LinkHistory
from quat_euler_node.frames.transform import Transform
from quat_euler_node.frames.validation import (
    InvalidTransformError,
    InvalidTransforms,
    read_transform,
)
from quat_euler_node.messages.drops import DropError
from quat_euler_node.messages.layout import View
from quat_euler_node.messages.readers import DeserializingReader
from quat_euler_node.problems import Code
from quat_euler_node.settings import SettingError

# The latest messages are kept, to read a link's recent past when it becomes needed.
MAX_BACKLOG, MAX_BACKLOG_BYTES = 2000, 16_000_000

# A detector can make up names without end. Beyond this many dynamic links, those that nobody
# follows are forgotten, and the live ones among them are read again with their next message.
MAX_DYNAMIC_LINKS = 2000

# A static transform never comes again, so none is forgotten. Beyond this many, new ones that
# nobody follows are ignored.
MAX_STATIC_LINKS = 10_000

# For so many child frames, invalid transforms are remembered although nobody follows them.
MAX_INVALID_LINKS = 2000


class Follower(Protocol):
    """Something that depends on how some frames lie."""

    @property
    def frames(self) -> Sequence[str]:
        """The frames. All the links above them are read."""

    def update(self, new_stamps: Sequence[NewStamp]) -> None:
        """Take note of a message."""

    def drop(self, code: Code, child: str | None) -> None:
        """Take note of an invalid transform, or of an unreadable message if there is no child."""


class _Message(NamedTuple):
    reader: DeserializingReader
    data: bytes
    arrival: float


class TransformListener:
    """One buffer, and all who follow it."""

    def __init__(self, clock: Callable[[], float]) -> None:
        """Take the clock, in seconds, that says when a message arrives."""
        self.buffer, self.clock = Buffer(), clock
        self.followers: list[Follower] = []
        self.invalid: dict[str, InvalidTransforms] = {}  # by child frame
        self.ignored_static = 0  # how many transforms came beyond MAX_STATIC_LINKS
        self._static_reader: DeserializingReader
        self._dynamic_reader: DeserializingReader
        self._dynamic_readers: set[DeserializingReader] = set()  # the backlog may hold any
        self._static_children: set[str] = set()
        self._needed: set[str] = set()  # the child frames whose links are always read
        self._version = 0  # of the buffer, when those were last worked out
        self._backlog: deque[_Message] = deque()
        self._backlog_bytes = 0

    def attach(self, reader: DeserializingReader, is_static: bool) -> None:
        """
        Take the static, or the dynamic, messages that follow to be of this reader's type.

        :raise SettingError: if that is no TF message.
        """
        layout = reader.layout
        has_children = layout.names and layout.names[-1] == 'child_frame_id'
        if not has_children or 'position' not in layout.roles:
            raise SettingError(f'TF is needed here, and {layout.schema.name} is no TFMessage')
        if is_static:
            layout.picks = lambda child: True
            self._static_reader = reader
        else:
            links, needed = self.buffer.links, self._needed
            layout.picks = lambda child: child in needed or child not in links
            self._dynamic_reader = reader
            self._dynamic_readers.add(reader)
        reader.forget()

    def take_static(self, data: bytes) -> None:
        """Take a message of static transforms."""
        for child, stamp, transform in self._read(self._static_reader, data, is_static=True):
            has_room = len(self._static_children) < MAX_STATIC_LINKS
            if has_room or child in self._static_children or child in self.followed_frames():
                self._static_children.add(child)
                self.buffer.set_static(child, stamp, transform)
            else:
                self.ignored_static += 1
        self._notify(())

    def take(self, data: bytes) -> None:
        """Take a message of dynamic transforms."""
        reader, buffer, arrival = self._dynamic_reader, self.buffer, self.clock()
        restarts = buffer.restarts
        new_stamps: list[NewStamp] = []
        for child, stamp, transform in self._read(reader, data, is_static=False):
            new_stamps += buffer.add_dynamic(child, stamp, transform, arrival)

        backlog = self._backlog
        if buffer.restarts != restarts:
            backlog.clear()
            self._backlog_bytes = 0
        backlog.append(_Message(reader, data, arrival))
        self._backlog_bytes += len(data)
        while self._backlog_bytes > MAX_BACKLOG_BYTES or len(backlog) > MAX_BACKLOG:
            self._backlog_bytes -= len(backlog.popleft().data)
        self._notify(new_stamps)

    def peek_static(self, data: bytes) -> Iterator[tuple[str, int, Transform]]:
        """Yield the child, stamp and transform of each valid one in a message. Store nothing."""
        with suppress(DropError):
            for view in self._static_reader.views(data):
                with suppress(InvalidTransformError):
                    yield view.sensor, *read_transform(view, data)

    def followed_frames(self) -> set[str]:
        """Return the followers' frames, and all those that are now above them."""
        frames: set[str] = set()
        for follower in self.followers:
            for frame in follower.frames:
                frames.update(self.buffer.lineage(frame))
        return frames

    def refresh(self) -> None:
        """Bring the followers up to date, after a change that no message made."""
        self._read_what_is_followed()
        self._notify(())

    def _notify(self, new_stamps: Sequence[NewStamp]) -> None:
        while self._version != self.buffer.version:  # a link's past can show another parent
            self._read_what_is_followed()
        for follower in self.followers:
            follower.update(new_stamps)

    def _read_what_is_followed(self) -> None:
        """Follow a change of the tree."""
        links, followed = self.buffer.links, self.followed_frames()
        if len(links) - len(self._static_children) > MAX_DYNAMIC_LINKS:
            self.buffer.forget(links.keys() - self._static_children - followed)
            self._needed &= followed
        self._version = self.buffer.version
        newly_needed = followed - self._needed
        self._needed |= newly_needed
        for reader in self._dynamic_readers:
            reader.forget()
        known = {child for child in newly_needed if child in links}
        if known:
            self._read_backlog(known)

    def _read_backlog(self, children: set[str]) -> None:
        """Read the past of some links. What is wrong in it was counted, if at all, as it came."""
        for child in children:
            self.buffer.links[child].history = LinkHistory()
        for reader, data, arrival in self._backlog:
            with suppress(DropError):
                for view in reader.views(data):
                    if view.sensor in children:
                        with suppress(InvalidTransformError):
                            stamp, transform = read_transform(view, data)
                            self.buffer.add_dynamic(view.sensor, stamp, transform, arrival)

    def _read(
        self, reader: DeserializingReader, data: bytes, is_static: bool,
    ) -> list[tuple[str, int, Transform]]:
        """Return the child, stamp and transform of each valid one, and count the others."""
        try:
            views = reader.views(data)
        except DropError as drop:
            for follower in self.followers:
                follower.drop(drop.code, None)
            return []
        valid = []
        for view in views:
            try:
                stamp, transform = read_transform(view, data)
            except InvalidTransformError as error:
                self._count_invalid(view, error, is_static)
                continue
            if view.sensor in self.invalid:
                self.invalid[view.sensor].is_current = False
            valid.append((view.sensor, stamp, transform))
        return valid

    def _count_invalid(self, view: View, error: InvalidTransformError, is_static: bool) -> None:
        child, parent = view.sensor, view.frame.lstrip('/') or '(no frame)'
        record = InvalidTransforms(f'{parent} → {child}', str(error), error.code, is_static)
        if child in self.invalid:
            record.count += self.invalid[child].count
        if len(self.invalid) < MAX_INVALID_LINKS or child in self._needed or child in self.invalid:
            self.invalid[child] = record
        for follower in self.followers:
            follower.drop(error.code, child)
