"""The tree of frames, and where one lay in another at a time, as tf2 works it out."""

from collections.abc import Container, Iterable, Iterator
from typing import NamedTuple

from quat_euler_node.frames.link import Link
from quat_euler_node.frames.transform import Transform

# Stamps are in nanoseconds.
SECOND = 1_000_000_000

# An outline stops at this depth, well within Python's limit on recursion.
_MAX_OUTLINE_DEPTH = 200


class NewStamp(NamedTuple):
    """A stamp that a dynamic link did not have before."""

    link: Link
    stamp: int


class Buffer:
    """The links, by their child frame. As in tf2, a lookup gives the source in the target."""

    def __init__(self) -> None:
        """Start empty."""
        self.links: dict[str, Link] = {}
        self.version = 0  # rises at every change, except when a dynamic link only carries on
        self.restarts = 0  # how often the clock of a link has jumped back

    def frames(self) -> set[str]:
        """Return the names of all the frames."""
        return {name for link in self.links.values() for name in (link.child, link.parent)}

    def outline(self) -> Iterator[str]:
        """Yield a line for each frame, indented under its parent."""
        return self._outline(self.frames() - self.links.keys(), depth=1)

    def set_static(self, child: str, stamp: int, transform: Transform) -> None:
        """Set a static transform."""
        link = self.links.get(child) or self._add_link(child, transform.parent)
        if not link.static or link.static.transform != transform:
            self.version += 1
        link.set_static(stamp, transform)

    def add_dynamic(
        self, child: str, stamp: int, transform: Transform, arrival: float,
    ) -> list[NewStamp]:
        """Add a dynamic transform. After a jump, it can make several links' stamps new."""
        link = self.links.get(child) or self._add_link(child, transform.parent)
        if transform.parent != link.parent or not link.is_dynamic:
            self.version += 1
        history = link.history
        jumps, newest = history.jumps, history.stamps[-1:]
        new_stamps = [NewStamp(link, new) for new in link.add_dynamic(stamp, transform, arrival)]
        if history.jumps != jumps:
            self.version += 1
            if history.jumped_to < newest[0]:
                new_stamps += self._restart_others(link, (history.jumped_to + newest[0]) // 2)
        return new_stamps

    def forget(self, children: Iterable[str]) -> None:
        """Delete some links."""
        for child in children:
            del self.links[child]
        self.version += 1

    def ancestry(self, frame: str) -> list[Link]:
        """Return the links from a frame up to its root, or once around a loop."""
        links: dict[str, Link] = {}
        while frame in self.links and frame not in links:
            links[frame] = self.links[frame]
            frame = links[frame].parent
        return list(links.values())

    def lineage(self, frame: str) -> list[str]:
        """Return a frame and those above it. After a loop, the last one is there twice."""
        return [frame, *(link.parent for link in self.ancestry(frame))]

    def path(self, target: str, source: str) -> list[Link] | None:
        """Return the links that now lead up from the source, and then down to the target."""
        above_target = self.lineage(target)
        for steps_up, frame in enumerate(self.lineage(source)):
            if frame in above_target:
                steps_down = above_target.index(frame)
                return [
                    *self.ancestry(source)[:steps_up],
                    *reversed(self.ancestry(target)[:steps_down])]
        return None

    def lookup(self, target: str, source: str, stamp: int) -> Transform | None:
        """Return the source's pose in the target at a time, through the parents they had then."""
        source_in = self._poses_above(source, stamp, until=(target,))
        if target in source_in:
            return source_in[target]
        target_in = self._poses_above(target, stamp, until=source_in)
        top = list(target_in)[-1]
        if top not in source_in:
            return None
        return source_in[top].then(target_in[top].inverse(target))

    def _poses_above(self, frame: str, stamp: int, until: Container[str]) -> dict[str, Transform]:
        """Return a frame's pose in itself and in each frame above it, up to one of `until`."""
        pose = Transform(frame)
        poses = {frame: pose}
        while pose.parent not in until and pose.parent in self.links:
            step = self.links[pose.parent].get(stamp)
            if step is None or step.parent in poses:
                break
            pose = pose.then(step)
            poses[pose.parent] = pose
        return poses

    def _add_link(self, child: str, parent: str) -> Link:
        self.links[child] = Link(child, parent)
        return self.links[child]

    def _restart_others(self, restarted: Link, halfway: int) -> list[NewStamp]:
        """Warn the links that are nearer to the time that one has left than to its new time."""
        self.restarts += 1
        new_stamps = []
        for link in self.links.values():
            stamps = link.history.stamps
            if link is not restarted and stamps and stamps[-1] > halfway:
                new_stamps += [NewStamp(link, new) for new in link.history.expect_restart()]
        return new_stamps

    def _outline(self, frames: Iterable[str], depth: int) -> Iterator[str]:
        for frame in sorted(frames):
            line = '  ' * depth + frame
            if frame in self.links and not self.links[frame].is_dynamic:
                line += '  (static)'
            yield line
            if depth < _MAX_OUTLINE_DEPTH:
                children = [link.child for link in self.links.values() if link.parent == frame]
                yield from self._outline(children, depth + 1)
