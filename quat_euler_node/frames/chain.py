"""One frame in another, over time."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from enum import Enum
import math
from typing import NamedTuple

from quat_euler_node.frames import diagnosis
from quat_euler_node.frames.buffer import SECOND, NewStamp
from quat_euler_node.frames.history import LinkHistory
from quat_euler_node.frames.link import Link
from quat_euler_node.frames.listener import TransformListener
from quat_euler_node.frames.time_cache import CACHE_TIME, MAX_TRANSFORMS
from quat_euler_node.frames.transform import Transform
from quat_euler_node.problems import Code, Problem

# Seconds for which a long wait is remembered although shorter ones follow. That is longer than
# the warning about late samples holds.
_WAIT_MEMORY = 2.0


class ChainState(Enum):
    """What connects the two frames."""

    UNCONNECTED = 'no links do'
    STATIC = 'only static links do'
    DYNAMIC = 'some of the links are dynamic'


class Wait(NamedTuple):
    """How long a stamp waited for its answer."""

    seconds: float
    link: Link | None  # whose transform ended the wait, unless it was the trigger link's
    ended_at: float


class Chain:
    """
    Answers each stamp of the trigger link, as soon as all the links can.

    The trigger link is the first dynamic one on the way from the source to the target.
    """

    def __init__(
        self, listener: TransformListener, target: str, source: str,
        sink: Callable[[int, Transform], None], on_drop: Callable[[Code, str | None], None],
        on_restart: Callable[[], None],
    ) -> None:
        """
        Hand each stamp, in nanoseconds, and the source's pose in the target to `sink`.

        :param on_restart: is called when the stamps begin again from an earlier time.
        """
        self.frames = target, source
        self.state = ChainState.UNCONNECTED
        self.links: list[Link] = []  # while it is unconnected, those above the source
        self.trigger: Link | None = None
        self.unanswered = 0  # stamps that could never be answered
        self.lacking: Link | None = None  # the link that last had no transform for one
        self.longest_wait = Wait(0.0, None, -math.inf)  # of late
        self._listener, self._buffer = listener, listener.buffer
        self._sink, self._on_drop, self._on_restart = sink, on_drop, on_restart
        self._version: int | None = None  # of the buffer, when the links were found
        self._trigger_jumps = 0
        self._dynamic: list[Link] = []
        self._pending: list[int] = []  # ascending
        self._newest_answered = -math.inf
        self._static_pose: Transform | None = None
        listener.followers.append(self)
        listener.refresh()

    @property
    def has_answered(self) -> bool:
        """Whether a stamp has been answered since the trigger link's clock last jumped."""
        return self._newest_answered > -math.inf

    @property
    def is_unstamped(self) -> bool:
        """Whether the trigger link has zero stamps, which are answered as they come."""
        return self.trigger is not None and self.trigger.history.is_unstamped

    @property
    def is_triggered(self) -> bool:
        """Whether the trigger link keeps sending, and its last stamp has had no timely answer."""
        now = self._listener.clock()
        if self.trigger is None or diagnosis.has_stopped(self.trigger, now, is_trigger=True):
            return False
        return bool(self._pending) or self.is_unstamped

    def update(self, new_stamps: Sequence[NewStamp]) -> None:
        """Answer what can now be answered."""
        trigger = self.trigger
        if self._version != self._buffer.version:
            self._follow_tree()
        elif not new_stamps:
            return
        if self.trigger is trigger:  # the stamps of a new trigger link are pending already
            for link, stamp in new_stamps:
                if link is trigger:
                    self._add_pending(stamp)
        if self._pending:
            self._expire_pending()
            self._answer_ready(new_stamps)

    def finish(self) -> None:
        """Answer what can be answered and count the rest, since no more transforms will come."""
        for link in self._dynamic:
            link.history.release_held()
        self._answer_ready(())
        self._give_up()

    def drop(self, code: Code, child: str | None) -> None:
        """Pass on an invalid transform, if it is one of this chain's."""
        _, source = self.frames
        if child in (None, source) or any(link.child == child for link in self.links):
            self._on_drop(code, child)

    def explain_silence(self) -> Problem | None:
        """Return why no answer comes, supposing that none does."""
        if self.state is ChainState.STATIC:
            return None
        problem: Problem | None
        if self.state is ChainState.UNCONNECTED:
            problem = diagnosis.explain_unconnected(self._listener, *self.frames)
        else:
            problem = diagnosis.explain_blocked(self._listener, self._dynamic, self.has_answered)
        if problem is None:
            return None
        # A silent input shows no doubts, and one of them may be the cause.
        doubts = [doubt.text for doubt in self.doubts() if doubt.is_fault]
        return replace(problem, text=' '.join([problem.text, *doubts]))

    def doubts(self) -> Iterator[Problem]:
        """Yield why the answers may be wrong."""
        return diagnosis.doubts(self.links, self._listener.clock())

    def _follow_tree(self) -> None:
        target, source = self.frames
        self._version = self._buffer.version
        path = self._buffer.path(target, source)
        self.links = path or self._buffer.ancestry(source)
        self._dynamic = [link for link in self.links if link.is_dynamic]
        if path is None:
            self.state = ChainState.UNCONNECTED
        elif self._dynamic:
            self.state = ChainState.DYNAMIC
        else:
            self.state = ChainState.STATIC
            self._answer_static()

        trigger = next(iter(self._dynamic), None)
        if trigger is not self.trigger:
            self._give_up()
            self.trigger = trigger
            if trigger:
                stamps = trigger.history.stamps
                self._pending = stamps[bisect_right(stamps, self._newest_answered):]
                self._trigger_jumps = trigger.history.jumps
        elif trigger and trigger.history.jumps != self._trigger_jumps:
            self._follow_jump(trigger.history)

    def _follow_jump(self, history: LinkHistory) -> None:
        """Carry on from the new time of the trigger link's clock."""
        self._trigger_jumps = history.jumps
        if history.jumped_to < self._newest_answered:
            self._on_restart()
        self._newest_answered = -math.inf
        remaining = [stamp for stamp in self._pending if history.has(stamp)]
        self.unanswered += len(self._pending) - len(remaining)
        self._pending = remaining

    def _answer_static(self) -> None:
        pose = self._buffer.lookup(*self.frames, 0)
        if pose and pose != self._static_pose:
            self._static_pose = pose
            self._sink(max(link.static.stamp for link in self.links if link.static), pose)

    def _add_pending(self, stamp: int) -> None:
        pending = self._pending
        index = bisect_left(pending, stamp)
        if index < len(pending) and pending[index] == stamp:  # the earlier transform is replaced
            self.unanswered += 1
        else:
            pending.insert(index, stamp)

    def _expire_pending(self) -> None:
        """Give up on the stamps that the trigger link itself no longer keeps."""
        pending = self._pending
        if pending[0] < pending[-1] - CACHE_TIME or len(pending) > MAX_TRANSFORMS:
            too_old = bisect_left(pending, pending[-1] - CACHE_TIME)
            count = max(too_old, len(pending) - MAX_TRANSFORMS)
            self._count_unanswered(pending[0], count)
            del pending[:count]

    def _answer_ready(self, new_stamps: Sequence[NewStamp]) -> None:
        common_time = diagnosis.common_time(self._dynamic)
        if self.state is not ChainState.DYNAMIC or common_time is None:
            return
        _, last = common_time
        ready = self._pending[:bisect_right(self._pending, last)]
        del self._pending[:len(ready)]
        for stamp in ready:
            pose = self._buffer.lookup(*self.frames, stamp)
            if pose is None:
                self._count_unanswered(stamp, 1)
                continue
            self._note_wait(stamp, new_stamps)
            self._newest_answered = max(self._newest_answered, stamp)
            self._sink(stamp, pose)

    def _note_wait(self, stamp: int, new_stamps: Sequence[NewStamp]) -> None:
        now, history = self._listener.clock(), self._dynamic[0].history
        seconds = (history.stamps[-1] - stamp) / SECOND + now - history.advanced_at
        if seconds > self.longest_wait.seconds or now - self.longest_wait.ended_at > _WAIT_MEMORY:
            others = [link for link, _ in new_stamps if link in self._dynamic[1:]]
            slowest = min(others, key=lambda link: link.history.stamps[-1], default=None)
            self.longest_wait = Wait(seconds, slowest, now)

    def _count_unanswered(self, stamp: int, count: int) -> None:
        self.unanswered += count
        self.lacking = next((link for link in self._dynamic[1:] if not link.get(stamp)), None)

    def _give_up(self) -> None:
        self.unanswered += len(self._pending)
        self._pending = []
