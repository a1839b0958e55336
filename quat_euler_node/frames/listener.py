"""
Filling a tree from TF messages.

Of a busy robot's transforms, few matter to a chain. So a moving link is read once, to learn its
place, and after that only if it lies above a frame that someone follows.
"""

from collections import deque
from collections.abc import Callable
from contextlib import suppress
import math
from typing import Protocol

from quat_euler_node.frames.buffer import SECOND, Buffer, Transform
from quat_euler_node.messages.drops import DropError, why_invalid
from quat_euler_node.messages.layout import View
from quat_euler_node.messages.readers import DeserializingReader
from quat_euler_node.problems import Code
from quat_euler_node.settings import SettingError

# The latest messages are kept, to read a link's recent past when it comes to matter.
_BACKLOG, _BACKLOG_BYTES = 2000, 16_000_000


class Follower(Protocol):
    """Something that depends on how two frames lie."""

    @property
    def ends(self) -> tuple[str, ...]:
        """The frames."""

    def update(self, stamps: list[tuple[str, int]]) -> None:
        """Take note of a message, with the child and the stamp of each new moving pose in it."""

    def drop(self, code: Code, child: str | None) -> None:
        """Take note of an unusable transform, or of a whole message if there is no child."""


class TransformListener:
    """One buffer, and all who follow it."""

    def __init__(self, clock: Callable[[], float]) -> None:
        """Take the clock, in seconds, that says when a message comes."""
        self.buffer, self.clock = Buffer(), clock
        self.followers: list[Follower] = []
        self._readers: dict[bool, DeserializingReader] = {}  # for static and for moving links
        self._needed: set[str] = set()
        self._version = 0
        self._backlog: deque[tuple[DeserializingReader, bytes]] = deque()
        self._backlog_bytes = 0

    def attach(self, reader: DeserializingReader, is_static: bool) -> None:
        """
        Take the static, or the moving, messages that follow to be of this reader's type.

        :raise SettingError: if that is no TF message.
        """
        layout, links = reader.layout, self.buffer.links
        if (layout.names or ())[-1:] != ('child_frame_id',) or 'position' not in layout.roles:
            raise SettingError(f'TF is needed here, and {layout.schema.name} is no TFMessage')
        layout.picks = bool if is_static else lambda name: (
            name in self._needed or name not in links)
        reader.forget()
        self._readers[is_static] = reader

    def take_static(self, data: bytes) -> None:
        """Take a message of static transforms."""
        self._read(self._readers[True], data, is_static=True)
        self.tell([])

    def take(self, data: bytes) -> None:
        """Take a message of moving transforms."""
        reader, restarts = self._readers[False], self.buffer.restarts
        stamps = self._read(reader, data, is_static=False)
        self._backlog.append((reader, data))
        self._backlog_bytes += len(data)
        most = _BACKLOG if self.buffer.restarts == restarts else 1
        while self._backlog_bytes > _BACKLOG_BYTES or len(self._backlog) > most:
            self._backlog_bytes -= len(self._backlog.popleft()[1])
        self.tell(stamps)

    def tell(self, stamps: list[tuple[str, int]], ends_changed: bool = False) -> None:
        """Bring the followers up to date."""
        while ends_changed or self._version != self.buffer.version:
            self._version, ends_changed = self.buffer.version, False
            self._widen()
        for follower in self.followers:
            follower.update(stamps)

    def _widen(self) -> None:
        ends = {end for follower in self.followers for end in follower.ends}
        above = {link.parent for end in ends for link in self.buffer.ancestry(end)}
        new = (ends | above) - self._needed
        self._needed |= new
        for reader in {*self._readers.values(), *(reader for reader, _ in self._backlog)}:
            reader.forget()
        if new := new & self.buffer.links.keys():
            for name in new:
                self.buffer.links[name].clear()
            for reader, data in self._backlog:
                with suppress(DropError):  # it was counted when it came
                    for view in reader.views(data):
                        if view.sensor in new:
                            self._add(view, data, is_static=False)

    def _read(
        self, reader: DeserializingReader, data: bytes, is_static: bool,
    ) -> list[tuple[str, int]]:
        stamps = []
        try:
            views = reader.views(data)
        except DropError as drop:
            views = []
            for follower in self.followers:
                follower.drop(drop.code, None)
        for view in views:
            try:
                if (stamp := self._add(view, data, is_static)) is not None:
                    stamps.append((view.sensor, stamp))
            except DropError as drop:
                for follower in self.followers:
                    follower.drop(drop.code, view.sensor)
        return stamps

    def _add(self, view: View, data: bytes, is_static: bool) -> int | None:
        """Add one transform, and return its stamp if that is a moving link's new one."""
        parent = view.frame.lstrip('/')
        if not (view.stamp and view.position and parent) or parent == view.sensor:
            raise DropError(Code.MALFORMED)
        x, y, z, w = view.quaternion(data)
        length = math.hypot(x, y, z, w)
        if not 0 < length < math.inf:
            raise DropError(why_invalid(x, y, z, w) or Code.NOT_FINITE)
        seconds, nanoseconds = view.stamp(data)
        stamp = seconds * SECOND + nanoseconds
        rotation = x / length, y / length, z / length, w / length
        pose = Transform(parent, rotation, view.position(data))
        is_new = self.buffer.add(view.sensor, stamp, pose, is_static, self.clock())
        return stamp if is_new else None
