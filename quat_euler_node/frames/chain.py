"""One frame in another over time, and a sensor's fixed place in a body."""

from bisect import bisect_left, bisect_right, insort
from collections.abc import Callable
import math

from quat_euler_node.core.quaternions import Components
from quat_euler_node.frames.blame import oddities, why_stuck, why_unconnected
from quat_euler_node.frames.feed import Feed
from quat_euler_node.frames.tree import HISTORY, MOST_SAMPLES, Link, Pose
from quat_euler_node.messages.drops import Cause, Hindrance, Obstacle


class Chain:
    """Answer each stamp of the first moving link from the child, as soon as all links can."""

    def __init__(
        self, feed: Feed, child: str, parent: str, sink: Callable[[int, Pose], None],
        on_drop: Callable[[Cause], None],
    ) -> None:
        """Hand each stamp, in nanoseconds, and its pose to `sink`."""
        self.ends = child, parent
        self.is_static = False
        self.unanswered = 0  # stamps that could never be answered
        self.lacking: Link | None = None  # the link that last had no pose for one
        self.spoilt = ''  # the child of the last unusable transform
        self._feed, self._tree, self._sink, self._on_drop = feed, feed.tree, sink, on_drop
        self._version, self._restarts = -1, 0
        self._path: list[Link] | None = None
        self._moving: list[Link] = []
        self._pace: Link | None = None
        self._pending: list[int] = []  # ascending
        self._answered: float = -math.inf  # the latest stamp
        self._static_pose: Pose | None = None
        feed.followers.append(self)
        feed.tell([], ends_changed=True)

    def give_up(self) -> None:
        """Count the stamps that still wait as unanswered, since no more will come."""
        self.unanswered += len(self._pending)
        self._pending = []

    def update(self, stamps: list[tuple[str, int]]) -> None:
        """Answer what can now be answered."""
        if self._version != self._tree.version and self._find_path():
            stamps = []
        pending, pace = self._pending, self._pace
        for child, stamp in stamps:
            if pace and child == pace.child:
                insort(pending, stamp)
        if not pending:
            return
        if pending[0] < pending[-1] - HISTORY or len(pending) > MOST_SAMPLES:
            old = max(bisect_left(pending, pending[-1] - HISTORY), len(pending) - MOST_SAMPLES)
            self._miss(pending[0], old)
            del pending[:old]

        first, last = -math.inf, math.inf  # the times that all the links have
        for link in self._moving:
            if not link.stamps:
                return
            first, last = max(first, link.stamps[0]), min(last, link.stamps[-1])
        if self._path and first <= last:
            ripe = pending[:bisect_right(pending, last)]
            del pending[:len(ripe)]
            for stamp in ripe:
                if pose := self._tree.lookup(*self.ends, stamp):
                    self._answered = max(self._answered, stamp)
                    self._sink(stamp, pose)
                else:
                    self._miss(stamp, 1)

    def drop(self, cause: Cause, child: str | None) -> None:
        """Count an unusable transform, if it is one of this chain's."""
        if child in (None, *self.ends[:1], *(link.child for link in self._path or ())):
            self.spoilt = child or ''
            self._on_drop(cause)

    def obstacle(self) -> Obstacle | None:
        """Return why no answer comes, should none do so."""
        if self._path is None:
            return Obstacle(Hindrance.WRONG, why_unconnected(self._tree, *self.ends))
        has_stopped, text = why_stuck(self._path, self._feed.clock(), self._answered > -math.inf)
        hindrance = Hindrance.STOPPED if has_stopped else Hindrance.WRONG
        return Obstacle(hindrance, text) if text else None

    def doubts(self) -> list[str]:
        """Return why the answers may be wrong."""
        return [*oddities(self._path or [], self._feed.clock())]

    def _miss(self, stamp: int, count: int) -> None:
        self.unanswered += count
        others = (link for link in self._moving if link is not self._pace)
        self.lacking = next((link for link in others if not link.at(stamp)), None)

    def _find_path(self) -> bool:
        """Follow a change of the tree. Return whether the pending stamps were read afresh."""
        tree = self._tree
        self._version, self._path = tree.version, tree.path(*self.ends)
        links = tree.ancestry(self.ends[0]) if self._path is None else self._path
        self._moving = [link for link in links if link.is_moving]
        self.is_static = bool(self._path) and not self._moving
        if self.is_static and (pose := tree.lookup(*self.ends, 0)) and pose != self._static_pose:
            self._static_pose = pose
            self._sink(max(link.static[0] for link in links if link.static), pose)

        pace = self._moving[0] if self._moving else None
        restarts = pace.restarts if pace else 0
        if pace is self._pace:
            if restarts == self._restarts:
                return False
            self._answered = -math.inf
        self.give_up()
        self._pace, self._restarts = pace, restarts
        self._pending = pace.stamps[bisect_right(pace.stamps, self._answered):] if pace else []
        return True


class Mount:
    """The orientation of a sensor's frame in a body's, through static links only."""

    def __init__(self, feed: Feed, body: str, on_change: Callable[[], None]) -> None:
        """Call `on_change` whenever the tree may give another answer."""
        self.ends: tuple[str, ...] = (body,)
        self.is_awaited = False  # whether the last answer was none
        self._feed, self._tree, self._on_change = feed, feed.tree, on_change
        self._version = -1
        feed.followers.append(self)

    def of(self, sensor: str) -> Components | None:
        """Return the rotation, if it is known."""
        self.ends = ends = sensor, self.ends[-1]
        path = self._tree.path(*ends)
        is_fixed = path is not None and not any(link.is_moving for link in path)
        pose = self._tree.lookup(*ends, 0) if is_fixed else None
        self.is_awaited = pose is None
        return pose.rotation if pose else None

    def update(self, stamps: list[tuple[str, int]]) -> None:
        """Take note of a message."""
        if self._version != self._tree.version:
            self._version = self._tree.version
            self._on_change()

    def drop(self, cause: Cause, child: str | None) -> None:
        """Do nothing, as an unusable transform just leaves the mount unknown."""

    def obstacle(self) -> Obstacle | None:
        """Return why the mount is not known."""
        if not self.is_awaited:
            return None
        sensor, body = self.ends
        if not sensor:
            return Obstacle(Hindrance.WRONG, "body_frame needs the message's frame; it is blank.")
        for link in self._tree.path(sensor, body) or ():
            if link.is_moving:
                return Obstacle(Hindrance.WRONG, (
                    f'{link} moves, so {sensor} has no fixed mount in {body}. To follow {body} '
                    'through TF, set parent_frame and child_frame in place of body_frame.'))
        return Obstacle(Hindrance.AWAITED, (
            f'the mount of {sensor} in {body} is awaited on static TF: '
            + why_unconnected(self._tree, sensor, body)))
