"""One frame in another over time, and a sensor's fixed place in a body."""

from bisect import bisect_left, bisect_right, insort
from collections.abc import Callable
import math

from quat_euler_node.core.quaternions import Components
from quat_euler_node.frames.buffer import HISTORY, MAX_SAMPLES, TimeCache, Transform
from quat_euler_node.frames.diagnosis import oddities, why_stuck, why_unconnected
from quat_euler_node.frames.listener import TransformListener
from quat_euler_node.problems import Code, Problem, State


class Chain:
    """Answer each stamp of the first moving link from the child, as soon as all links can."""

    def __init__(
        self, listener: TransformListener, parent: str, child: str,
        sink: Callable[[int, Transform], None], on_drop: Callable[[Code, str | None], None],
    ) -> None:
        """Hand each stamp, in nanoseconds, and its pose to `sink`."""
        self.ends = child, parent
        self.is_static = False
        self.unanswered = 0  # stamps that could never be answered
        self.lacking: TimeCache | None = None  # the link that last had no pose for one
        self._listener, self._buffer = listener, listener.buffer
        self._sink, self._on_drop = sink, on_drop
        self._version, self._restarts = -1, 0
        self._path: list[TimeCache] | None = None
        self._moving: list[TimeCache] = []
        self._pace: TimeCache | None = None
        self._pending: list[int] = []  # ascending
        self._answered: float = -math.inf  # the latest stamp
        self._static_pose: Transform | None = None
        listener.followers.append(self)
        listener.tell([], ends_changed=True)

    def give_up(self) -> None:
        """Count the stamps that still wait as unanswered, since no more will come."""
        self.unanswered += len(self._pending)
        self._pending = []

    def update(self, stamps: list[tuple[str, int]]) -> None:
        """Answer what can now be answered."""
        if self._version != self._buffer.version and self._find_path():
            stamps = []
        pending, pace = self._pending, self._pace
        for child, stamp in stamps:
            if pace and child == pace.child:
                insort(pending, stamp)
        if not pending:
            return
        if pending[0] < pending[-1] - HISTORY or len(pending) > MAX_SAMPLES:
            old = max(bisect_left(pending, pending[-1] - HISTORY), len(pending) - MAX_SAMPLES)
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
                if pose := self._buffer.lookup(*self.ends, stamp):
                    self._answered = max(self._answered, stamp)
                    self._sink(stamp, pose)
                else:
                    self._miss(stamp, 1)

    def drop(self, code: Code, child: str | None) -> None:
        """Count an unusable transform, if it is one of this chain's."""
        if child in (None, *self.ends[:1], *(link.child for link in self._path or ())):
            self._on_drop(code, child)

    def explain_silence(self) -> Problem | None:
        """Return why no answer comes, should none do so."""
        if self._path is None:
            text = why_unconnected(self._buffer, *self.ends)
            return Problem(Code.TF_NOT_CONNECTED, State.MISCONFIGURED, text)
        has_answered = self._answered > -math.inf
        has_stopped, text = why_stuck(self._path, self._listener.clock(), has_answered)
        if has_stopped:
            return Problem(Code.TF_LINK_STOPPED, State.STALE, text)
        return Problem(Code.TF_CLOCKS_DIFFER, State.MISCONFIGURED, text) if text else None

    def problems(self) -> list[Problem]:
        """Return why the answers may be wrong."""
        return [
            Problem(Code.TF_CONFLICTING_PUBLISHERS, State.DOUBTFUL, text)
            for text in oddities(self._path or [], self._listener.clock())]

    def _miss(self, stamp: int, count: int) -> None:
        self.unanswered += count
        others = (link for link in self._moving if link is not self._pace)
        self.lacking = next((link for link in others if not link.at(stamp)), None)

    def _find_path(self) -> bool:
        """Follow a change of the buffer. Return whether the pending stamps were read afresh."""
        buffer = self._buffer
        self._version, self._path = buffer.version, buffer.path(*self.ends)
        links = buffer.ancestry(self.ends[0]) if self._path is None else self._path
        self._moving = [link for link in links if link.is_moving]
        self.is_static = bool(self._path) and not self._moving
        if self.is_static and (pose := buffer.lookup(*self.ends, 0)) and pose != self._static_pose:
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

    def __init__(
        self, listener: TransformListener, body: str, on_change: Callable[[], None],
    ) -> None:
        """Call `on_change` whenever the tree may give another answer."""
        self.ends: tuple[str, ...] = (body,)
        self.is_awaited = False  # whether the last answer was none
        self._listener, self._buffer, self._on_change = listener, listener.buffer, on_change
        self._version = -1
        listener.followers.append(self)

    def of(self, sensor: str) -> Components | None:
        """Return the rotation, if it is known."""
        self.ends = ends = sensor, self.ends[-1]
        path = self._buffer.path(*ends)
        is_fixed = path is not None and not any(link.is_moving for link in path)
        pose = self._buffer.lookup(*ends, 0) if is_fixed else None
        self.is_awaited = pose is None
        return pose.rotation if pose else None

    def update(self, stamps: list[tuple[str, int]]) -> None:
        """Take note of a message."""
        if self._version != self._buffer.version:
            self._version = self._buffer.version
            self._on_change()

    def drop(self, code: Code, child: str | None) -> None:
        """Do nothing, as an unusable transform just leaves the mount unknown."""

    def explain_silence(self) -> Problem | None:
        """Return why the mount is not known."""
        if not self.is_awaited:
            return None
        sensor, body = self.ends
        if not sensor:
            text = "body_frame needs the message's frame; it is blank."
            return Problem(Code.TF_UNKNOWN_FRAME, State.MISCONFIGURED, text)
        for link in self._buffer.path(sensor, body) or ():
            if link.is_moving:
                return Problem(Code.TF_MOUNT_NOT_FIXED, State.MISCONFIGURED, (
                    f'{link} moves, so {sensor} has no fixed mount in {body}. To follow {body} '
                    'through TF, set parent_frame and child_frame in place of body_frame.'))
        return Problem(Code.TF_NOT_CONNECTED, State.WAITING, (
            f'the mount of {sensor} in {body} is awaited on static TF: '
            + why_unconnected(self._buffer, sensor, body)))
