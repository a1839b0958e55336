"""Frames, the links between them, and where one lay in another at a time, as tf2 works it out."""

from bisect import bisect_left
from collections.abc import Container, Iterator
import math
from typing import NamedTuple

from quat_euler_node.core.alternation import Alternation
from quat_euler_node.core.quaternions import (
    IDENTITY,
    Components,
    conjugate,
    multiply,
    rotate,
    slerp,
)

SECOND = 1_000_000_000

# A link keeps as much history as tf2's. The other two bound the memory whatever the stamps do.
HISTORY, MAX_SAMPLES, MAX_LINKS = 10 * SECOND, 20_000, 2000

_DEEPEST_SHOWN = 200


class Transform(NamedTuple):
    """Where a frame lies in another."""

    parent: str
    rotation: Components = IDENTITY
    position: Components = (0, 0, 0)

    def then(self, outer: 'Transform') -> 'Transform':
        """Return this pose in the parent's parent."""
        if self.rotation is IDENTITY:
            return outer
        x, y, z = rotate(outer.rotation, self.position)
        a, b, c = outer.position
        rotation = multiply(outer.rotation, self.rotation)
        return Transform(outer.parent, rotation, (a + x, b + y, c + z))

    def inverse(self, child: str) -> 'Transform':
        """Return where the parent lies in the child."""
        back = conjugate(self.rotation)
        return Transform(child, back, [-part for part in rotate(back, self.position)])


class TimeCache:
    """A frame's poses in its parent. Where it is both static and moving, the moving ones count."""

    def __init__(self, child: str, parent: str) -> None:
        """Start with no poses."""
        self.child, self.parent = child, parent
        self.static: tuple[int, Transform] | None = None
        self.is_moving = False
        self.stamps: list[int] = []  # ascending, in nanoseconds
        self.poses: list[Transform] = []
        self.heard = -math.inf  # when its stamps last went forward, on the caller's clock
        self.parents: list[tuple[str, float]] = []  # the last few that it left, and when
        self.rivals = Alternation()
        self.restarts = 0

    def __str__(self) -> str:
        """Name both ends."""
        return f'{self.parent} → {self.child}'

    def insert(self, stamp: int, pose: Transform) -> bool:
        """Add a pose, or replace the one with this stamp. Return whether the stamp is new."""
        stamps, poses = self.stamps, self.poses
        index = bisect_left(stamps, stamp)
        if index < len(stamps) and stamps[index] == stamp:
            poses[index] = pose
            return False
        stamps.insert(index, stamp)
        poses.insert(index, pose)
        if stamps[0] < stamp - HISTORY - SECOND or len(stamps) > MAX_SAMPLES:
            keep = max(bisect_left(stamps, stamp - HISTORY), len(stamps) - MAX_SAMPLES * 9 // 10)
            del stamps[:keep], poses[:keep]
        return True

    def clear(self) -> None:
        """Forget the moving poses."""
        self.stamps.clear()
        self.poses.clear()

    def at(self, stamp: int) -> Transform | None:
        """Return the pose at a time, unless that would take extrapolation."""
        if not self.is_moving:
            return self.static[1] if self.static else None
        stamps = self.stamps
        index = bisect_left(stamps, stamp)
        if index < len(stamps) and stamps[index] == stamp:
            return self.poses[index]
        if not 0 < index < len(stamps):
            return None
        before, after = self.poses[index - 1:index + 1]
        if before.parent != after.parent:
            return before
        share = (stamp - stamps[index - 1]) / (stamps[index] - stamps[index - 1])
        return Transform(before.parent, slerp(before.rotation, after.rotation, share), [
            a + (b - a) * share for a, b in zip(before.position, after.position, strict=True)])


class Buffer:
    """The links, by their child frame."""

    def __init__(self) -> None:
        """Start empty."""
        self.links: dict[str, TimeCache] = {}
        self.version = 0  # rises when anything changes but a moving link's poses
        self.restarts = 0

    def frames(self) -> set[str]:
        """Return the names of all the frames."""
        return {name for link in self.links.values() for name in (link.child, link.parent)}

    def outline(self, frame: str | None = None, depth: int = 1) -> Iterator[str]:
        """Yield a line for each frame below one, or for all, indented under its parent."""
        if frame is None:
            names = self.frames() - self.links.keys()
        else:
            names = {link.child for link in self.links.values() if link.parent == frame}
        for name in sorted(names):
            is_static = name in self.links and not self.links[name].is_moving
            yield '  ' * depth + name + '  (static)' * is_static
            if depth < _DEEPEST_SHOWN:
                yield from self.outline(name, depth + 1)

    def add(self, child: str, stamp: int, pose: Transform, is_static: bool, now: float) -> bool:
        """Add a transform that came at `now`. Return whether it is a moving link's new stamp."""
        link = self.links.get(child)
        if link is None:
            if len(self.links) == MAX_LINKS:
                return False
            link = self.links[child] = TimeCache(child, pose.parent)
        if is_static:
            self.version += not link.static or link.static[1] != pose
            link.static = stamp, pose
            if not link.is_moving:
                link.parent = pose.parent
            return False

        if link.stamps and stamp < link.stamps[-1] - SECOND:  # as when a bag loops
            self.restarts += 1
            self.version += 1
            halfway = (stamp + link.stamps[-1]) // 2  # one stray stamp must not empty the others
            for other in self.links.values():
                if other.stamps and other.stamps[-1] > halfway:
                    other.clear()
                    other.restarts += 1
        link.rivals.see(pose.rotation)
        if pose.parent != link.parent:
            link.parents = [*link.parents[-3:], (link.parent, now)]
        self.version += pose.parent != link.parent or not link.is_moving
        link.parent, link.is_moving = pose.parent, True
        if not link.stamps or stamp > link.stamps[-1]:
            link.heard = now
        return link.insert(stamp, pose)

    def ancestry(self, frame: str) -> list[TimeCache]:
        """Return the links from a frame up to its root, or once round a loop."""
        links: dict[str, TimeCache] = {}
        while frame in self.links and frame not in links:
            links[frame] = self.links[frame]
            frame = links[frame].parent
        return list(links.values())

    def path(self, child: str, parent: str) -> list[TimeCache] | None:
        """Return the links that now lead from one frame up, and then down to the other."""
        up, down = self.ancestry(child), self.ancestry(parent)
        above = [parent, *(link.parent for link in down)]
        for steps, frame in enumerate([child, *(link.parent for link in up)]):
            if frame in above:
                return up[:steps] + down[:above.index(frame)][::-1]
        return None

    def lookup(self, child: str, parent: str, stamp: int) -> Transform | None:
        """Return where one frame lay in another at a time, through the parents they had then."""
        of_child = self._climb(child, stamp, (parent,))
        if parent in of_child:
            return of_child[parent]
        top, of_parent = self._climb(parent, stamp, of_child).popitem()
        return of_child[top].then(of_parent.inverse(parent)) if top in of_child else None

    def _climb(self, frame: str, stamp: int, goals: Container[str]) -> dict[str, Transform]:
        """Return a frame's pose in itself and in each frame above it, up to one of the goals."""
        pose = Transform(frame)
        poses = {frame: pose}
        while pose.parent not in goals and (link := self.links.get(pose.parent)):
            step = link.at(stamp)
            if step is None or step.parent in poses:
                break
            poses[step.parent] = pose = pose.then(step)
        return poses
