"""
Telling two static publishers that disagree from one that changes its transform.

Both look alike as they arrive, and most ROS releases do not say who sent a message. But a new
subscription gets the latest message of every live publisher, and nothing from one that has
crashed. So after a change, a second subscription is made for a moment: the probe.
"""

from enum import Enum
from itertools import combinations
import math
from typing import NamedTuple

from quat_euler_node.frames.link import Link, disagree
from quat_euler_node.frames.listener import TransformListener
from quat_euler_node.frames.transform import Transform

# Seconds that a probe lasts: once there is a message for each publisher, and at most. A publisher
# that has crashed, or has sent nothing, never answers.
_MIN_PROBE, _MAX_PROBE = 0.5, 3.0

# Seconds from one probe to the next: after a change, and while a conflict lasts.
_PAUSE_AFTER_CHANGE, _PAUSE_IN_CONFLICT = 1.0, 5.0


class Origin(NamedTuple):
    """What the middleware says about the sender of a message, if anything."""

    publisher: bytes | None = None
    number: int | None = None  # each publisher counts its own messages


class _Phase(Enum):
    IDLE = 'there is no second subscription'
    PROBING = 'the publishers send their latest messages again'


class _Reply(NamedTuple):
    origin: Origin
    stamp: int
    transform: Transform


class StaticConflictDetector:
    """Sets `static_conflict` on the links that somebody follows. Times are in seconds."""

    def __init__(self, listener: TransformListener) -> None:
        """Start idle."""
        self._listener = listener
        self._phase, self._since = _Phase.IDLE, -math.inf
        self._publishers = 0  # when the last probe began
        self._probed: dict[str, int] = {}  # by child: its `static_changes` at its last probe
        self._replies: dict[str, list[_Reply]] = {}  # for each child of this probe
        self._origins: list[Origin] = []  # of all the messages of this probe

    def update(self, now: float, publishers: int) -> bool:
        """Start or end a probe. Return whether the second subscription should exist now."""
        seconds = now - self._since
        if self._phase is _Phase.IDLE:
            links = self._links_to_probe(seconds, publishers)
            if links:
                self._phase, self._since = _Phase.PROBING, now
                self._publishers = publishers
                self._probed.update({link.child: link.static_changes for link in links})
                self._replies, self._origins = {link.child: [] for link in links}, []
        elif seconds >= _MAX_PROBE or (seconds >= _MIN_PROBE and len(self._origins) >= publishers):
            self._phase, self._since = _Phase.IDLE, now
            for child in self._replies:
                self._decide(self._listener.buffer.links[child], publishers)
        return self._phase is _Phase.PROBING

    def take(self, data: bytes, origin: Origin) -> None:
        """Take a message from the second subscription."""
        self._origins.append(origin)
        for child, stamp, transform in self._listener.peek_static(data):
            if child in self._replies:
                self._replies[child].append(_Reply(origin, stamp, transform))

    def _links_to_probe(self, idle_seconds: float, publishers: int) -> list[Link]:
        if idle_seconds < _PAUSE_AFTER_CHANGE:
            return []
        may_have_ended = idle_seconds >= _PAUSE_IN_CONFLICT or publishers != self._publishers
        due = []
        for frame in self._listener.followed_frames():
            link = self._listener.buffer.links.get(frame)
            if link is None:
                continue
            has_changed = link.static_changes != self._probed.get(frame, 0)
            if link.static_conflict:
                if has_changed or may_have_ended:
                    due.append(link)
            elif has_changed and publishers > 1:
                due.append(link)
        return due

    def _decide(self, link: Link, publishers: int) -> None:
        latest = self._latest_of_each_publisher(self._replies[link.child], publishers)
        had_conflict, link.static_conflict = link.static_conflict, None
        for first, second in combinations(latest, 2):
            if disagree(first.transform, second.transform):
                link.static_conflict = first.transform, second.transform
                return
        if had_conflict and latest and link.static_changes == self._probed[link.child]:
            # The transform in use may be from the publisher that was stopped.
            self._listener.buffer.set_static(link.child, latest[-1].stamp, latest[-1].transform)
            self._probed[link.child] = link.static_changes
            self._listener.refresh()

    def _latest_of_each_publisher(self, replies: list[_Reply], publishers: int) -> list[_Reply]:
        """Leave out what a publisher has replaced. One with a depth above 1 sends that too."""
        latest: list[_Reply] = []
        for reply in replies:
            for earlier in reversed(latest):
                if self._is_same_publisher(earlier.origin, reply.origin, publishers):
                    latest.remove(earlier)
                    break
            latest.append(reply)
        return latest

    def _is_same_publisher(self, earlier: Origin, later: Origin, publishers: int) -> bool:
        """Return whether two messages are from one publisher. If in doubt, say that they are."""
        if later.publisher is not None:
            return later.publisher == earlier.publisher
        if earlier.number is None or later.number is None:
            return len(self._origins) > publishers
        if later.number <= earlier.number or len(self._origins) == publishers:
            return False
        # A publisher's history has no holes.
        between = {
            origin.number for origin in self._origins
            if origin.number and earlier.number < origin.number < later.number}
        return len(between) == later.number - earlier.number - 1
