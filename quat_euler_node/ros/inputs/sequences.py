"""
Which messages never arrived, from the numbers that each publisher gives its messages.

From Kilted on, rclpy says who sent a message. Before that, consecutive numbers are gathered into
runs, and each new run is later found to be a new publisher's, or to continue another after a gap.
That is exact for one publisher. With several it is an estimate, because the number that one sends
may be the very one that another's run waits for.
"""

from collections import Counter, deque
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass
from typing import Any

from quat_euler_node.frames.static_conflicts import Origin
from quat_euler_node.monitors.guard import Guard
from quat_euler_node.problems import Code
from quat_euler_node.ros.inputs.replays import ReplayFilter

# What rclpy says about a message.
MessageInfo = Mapping[str, Any]

# How many publishers are remembered by their id. The one that was heard longest ago is forgotten.
MAX_PUBLISHERS = 1000

# One run continues another if the time between them is within this factor of what its rate says.
_RATE_FACTOR = 3


@dataclass(slots=True, eq=False)
class _Run:
    """Messages with consecutive numbers."""

    first: int  # sequence numbers
    next: int
    first_sent: int  # in nanoseconds
    last_sent: int
    first_place: int  # among all the messages that arrived
    last_place: int

    def rate_fits(self, later: '_Run') -> bool:
        """Return whether the time between two runs fits the numbers between them."""
        period = (self.last_sent - self.first_sent) / max(self.next - 1 - self.first, 1)
        expected = (later.first - self.next + 1) * period
        interval = later.first_sent - self.last_sent
        return expected / _RATE_FACTOR < interval < expected * _RATE_FACTOR


class SequenceTracker:
    """Hands on each message of a topic once, and counts those that are missing."""

    def __init__(self, on_message: Callable[[bytes], None], guard: Guard) -> None:
        """Start with nothing seen. If a message raises an error, the next is still taken."""
        self._on_message, self._guard = on_message, guard
        self.has_info = self.has_numbers = True  # until a message shows otherwise
        self.replays: ReplayFilter | None = None  # once a publisher could send its history again
        self.reported_lost = 0  # by the middleware
        self._count = 0  # of the messages with numbers
        self._count_at_change = 0  # when the subscription last changed
        self._gaps: Counter[Code] = Counter()
        self._run = _Run(0, -1, 0, 0, 0, 0)  # that of the last message

        # Where messages say who sent them.
        self._gid: Mapping[str, Any] | None = None  # as rclpy gives it, of the last message
        self._by_publisher: dict[Hashable, _Run] = {}

        # Where they do not.
        self._by_next: dict[int, list[_Run]] = {}  # the other runs, by the number they wait for
        self._explained: list[_Run] = []
        self._unexplained: deque[_Run] = deque()
        self._ready = 0  # how many of those the graph has had time to catch up with
        self._unheard_publishers = 0
        self._publishers = 0  # how many there have been

    @property
    def is_settled(self) -> bool:
        """Whether every run has been accounted for."""
        return not self._unexplained

    @property
    def is_estimate(self) -> bool:
        """Whether several publishers have had to be told apart by their numbers alone."""
        return self._publishers > 1 and self._gid is None and self._count > 0

    @property
    def origin(self) -> Origin:
        """Who sent the message that is being handed on, and its number, as far as is known."""
        origin = Origin()
        if self.has_numbers:
            origin = origin._replace(number=self._run.next - 1)
        if self._gid:
            origin = origin._replace(publisher=bytes(self._gid['data']))
        return origin

    def take(self, data: bytes, info: MessageInfo | None) -> None:
        """Take one message."""
        try:
            if self._is_new(info):
                self._on_message(data)
        except Exception as error:  # unlike a `with` block, this costs nothing for each message
            self._guard.note(error)

    def expect_replays(self) -> None:
        """Take note that a publisher is latched."""
        self.replays = self.replays or ReplayFilter()

    def resubscribe(self, latched: bool) -> None:
        """Prepare for a new subscription."""
        self._count_at_change = self._count
        if latched and self.replays:
            self.replays.begin()

    def settle(self, publishers: int, newcomers: int) -> None:
        """Account for the runs that were there at the last call, given the graph since then."""
        self._publishers += newcomers
        self._unheard_publishers += newcomers
        if not self._unexplained:
            self._unheard_publishers = min(self._unheard_publishers, publishers)
            return
        for _ in range(self._ready):
            self._explain(self._unexplained.popleft())
        self._ready = len(self._unexplained)
        if not self._unexplained:  # forget those who have left
            self._explained.sort(key=lambda run: -run.last_place)
            del self._explained[max(publishers, 1):]
        self._by_next = {}
        for run in *self._explained, *self._unexplained:
            if run is not self._run:
                self._by_next.setdefault(run.next, []).append(run)

    def losses(self) -> dict[Code, int]:
        """Return how many messages were lost where. The middleware's losses leave gaps too."""
        if not (self._gaps or self.reported_lost):
            return {}
        counts = self._gaps + Counter({Code.LOST_IN_TRANSPORT: self.reported_lost})
        counts[Code.LOST_IN_QUEUE] -= self.reported_lost
        return {code: count for code, count in counts.items() if count > 0}

    def _is_new(self, info: MessageInfo | None) -> bool:
        """Follow a message's number, and return whether it has not come before."""
        if info is None:
            self.has_info = self.has_numbers = False
            return True
        sent, number = info['source_timestamp'], info.get('publication_sequence_number')
        if self.replays and self.replays.is_repeat(sent, number):
            return False
        gid = info.get('publisher_gid')
        if number is None:
            self.has_numbers, self._gid = False, gid
            return True
        run = self._run
        if number != run.next or gid != self._gid:
            run = self._change_run(number, sent, gid)
        run.next = number + 1
        run.last_sent = sent
        run.last_place = self._count = self._count + 1
        return True

    def _change_run(self, number: int, sent: int, gid: Mapping[str, Any] | None) -> _Run:
        new = _Run(number, number, sent, sent, self._count + 1, 0)
        if gid is None:
            self._run = self._run_by_number(new)
        else:
            self._run = self._run_by_publisher(new, bytes(gid['data']))
        self._gid = gid
        return self._run

    def _run_by_publisher(self, new: _Run, publisher: Hashable) -> _Run:
        before = self._by_publisher.pop(publisher, None)
        if before and before.next < new.first:
            self._count_gap(before, new)
        self._by_publisher[publisher] = new
        if len(self._by_publisher) > MAX_PUBLISHERS:
            del self._by_publisher[next(iter(self._by_publisher))]
        return new

    def _run_by_number(self, new: _Run) -> _Run:
        self._by_next.setdefault(self._run.next, []).append(self._run)
        waiting = self._by_next.pop(new.first, None)
        if not waiting:
            self._unexplained.append(new)
            return new
        run = waiting.pop()
        if waiting:
            self._by_next[new.first] = waiting
        return run

    def _explain(self, run: _Run) -> None:
        """Take a run to continue an earlier one after a gap, or else to be a new publisher's."""
        ended = [
            old for old in self._explained
            if old.next < run.first and old.last_place < run.first_place]
        before = max(ended, key=lambda old: (old.rate_fits(run), old.next), default=None)
        if before and (before.rate_fits(run) or not self._unheard_publishers):
            self._count_gap(before, run)
            self._explained.remove(before)
            run.first, run.first_sent = before.first, before.first_sent
        else:
            self._unheard_publishers = max(self._unheard_publishers - 1, 0)
        self._explained.append(run)

    def _count_gap(self, before: _Run, after: _Run) -> None:
        where = Code.LOST_IN_QUEUE
        if before.last_place <= self._count_at_change < after.first_place:
            where = Code.LOST_RESUBSCRIBING
        self._gaps[where] += after.first - before.next
