"""
The history of one dynamic link, whose stamps may be late, stray, or start again.

A stamp that is far from the newest one is held. If the link then carries on from its newest
stamp, the held transform was only late or stray. If it carries on from the held one, its clock
has jumped, as when a bag loops.
"""

from collections import deque
import math
from typing import NamedTuple

from quat_euler_node.frames.time_cache import CACHE_TIME, TimeCache
from quat_euler_node.frames.transform import Transform

# Stamps that are out of order by no more than this, 1 s, are usual and never mean a jump.
MAX_DISORDER = 10**9

# A clock has jumped once this many held transforms follow each other, for this many seconds.
# A burst of late transforms is shorter.
_MIN_JUMP_TRANSFORMS, _MIN_JUMP_SECONDS = 3, 0.5

# This many always mean a jump, which bounds the memory.
MAX_HELD = 1000


class _Held(NamedTuple):
    """A transform whose stamp is far from the newest one."""

    stamp: int
    transform: Transform
    arrival: float
    is_inserted: bool  # tf2 uses a late transform at once, if it is within the cache time


class LinkHistory(TimeCache):
    """A time cache that follows a jump of its clock. Arrivals are in seconds, on another clock."""

    def __init__(self) -> None:
        """Start empty."""
        super().__init__()
        self.advanced_at = -math.inf  # the arrival of the newest stamp
        self.overwrites = 0  # how often the newest stamp has come again with another rotation
        self.strays = 0  # how many transforms were ignored for their stamps
        self.jumps = 0
        self.jumped_to = 0  # the first stamp after the last jump
        self._intervals: deque[float] = deque(maxlen=2)  # between the latest advances
        self._held: list[_Held] = []
        self._expects_restart = False

    @property
    def period(self) -> float | None:
        """The seconds between new stamps, if known. One long interval is an outage."""
        return min(self._intervals, default=None)

    @property
    def is_unstamped(self) -> bool:
        """Whether its stamps are zero, which tf2 takes to mean the latest transform."""
        return bool(self.stamps) and self.stamps[-1] == 0

    @property
    def is_undecided(self) -> bool:
        """Whether its clock may have jumped, so that the stored transforms may be out of date."""
        return self._expects_restart or len(self._held) > 1

    def add(self, stamp: int, transform: Transform, arrival: float) -> list[int]:
        """Take a transform. Return the stamps that this makes new in the cache."""
        if not self._is_in_line(stamp, arrival):
            return self._hold(stamp, transform, arrival)
        self._expects_restart = False
        if self._held:
            self.release_held()
        if not self.stamps or stamp > self.stamps[-1] or stamp == self.stamps[-1] == 0:
            self._advance(arrival)
        elif stamp == self.stamps[-1] and transform.rotation != self.transforms[-1].rotation:
            self.overwrites += 1
        return self._store(stamp, transform)

    def expect_restart(self) -> list[int]:
        """Take note that another link's clock jumped back. Return the stamps that become new."""
        if self._held and self._held[0].stamp < self.stamps[-1]:
            return self._jump()
        self._expects_restart = True  # its next transform will show whether this clock did too
        return []

    def release_held(self) -> None:
        """Take the held transforms to have been late or stray."""
        self.strays += sum(not self.has(held.stamp) for held in self._held)
        self._held = []

    def _is_in_line(self, stamp: int, arrival: float) -> bool:
        """Return whether a stamp carries on from the newest one."""
        if not self.stamps:
            return True
        step = stamp - self.stamps[-1]
        if step > 0:
            if step <= CACHE_TIME or self.is_unstamped:
                return True
            silence = (arrival - self.advanced_at) * 1e9
            return step - silence <= CACHE_TIME
        if self._held:  # a short loop reaches the newest stamp again while it is held
            return step == 0 and stamp <= self._held[-1].stamp
        if self._expects_restart:
            return step == 0
        return -step <= MAX_DISORDER

    def _hold(self, stamp: int, transform: Transform, arrival: float) -> list[int]:
        if self._held and stamp < self._held[-1].stamp - MAX_DISORDER:
            self.release_held()
        newest = self.stamps[-1]
        is_late = newest - CACHE_TIME <= stamp < newest and not self.has(stamp)
        self._held.append(_Held(stamp, transform, arrival, is_late))
        new_stamps = []
        if is_late:
            new_stamps = self._store(stamp, transform)
        if self._has_jumped():
            new_stamps += self._jump()
        return new_stamps

    def _has_jumped(self) -> bool:
        first, last = self._held[0], self._held[-1]
        if self._expects_restart and last.stamp < self.stamps[-1]:
            return True
        count = len(self._held)
        seconds = max((last.stamp - first.stamp) / 1e9, last.arrival - first.arrival)
        return count >= MAX_HELD or (
            count >= _MIN_JUMP_TRANSFORMS and seconds >= _MIN_JUMP_SECONDS)

    def _jump(self) -> list[int]:
        """Carry on from the held transforms."""
        held, self._held = self._held, []
        self._expects_restart = False
        self.jumps += 1
        self.jumped_to = min(each.stamp for each in held)
        self.advanced_at, self.overwrites = held[-1].arrival, 0
        self.delete_from(self.jumped_to)
        new_stamps = []
        for each in held:
            if self.insert(each.stamp, each.transform) and not each.is_inserted:
                new_stamps.append(each.stamp)
        return new_stamps

    def _advance(self, arrival: float) -> None:
        if self.stamps and arrival > self.advanced_at:
            self._intervals.append(arrival - self.advanced_at)
        self.advanced_at, self.overwrites = arrival, 0

    def _store(self, stamp: int, transform: Transform) -> list[int]:
        if self.insert(stamp, transform) or self.is_unstamped:
            return [stamp]
        return []
