"""
Which messages never arrived, and which arrive for a second time.

Each publisher numbers its messages, but rclpy does not say who sent one. So consecutive numbers
are gathered into runs, and each new run is later found to be a new publisher's or a sequel to
another, after a gap.
"""

from collections import Counter, deque
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from enum import Enum
import math
from time import monotonic

# What rclpy says about a message.
Info = Mapping[str, int]

# Latched publishers send their history to a new subscription within this many seconds.
_REPLAY_SECONDS = 3.0
_REMEMBERED = 5000


class Loss(Enum):
    """Where messages went missing, and what to do about it."""

    ON_THE_WAY = (
        'the middleware lost {:,} messages on the way. Check the network, and the load on both '
        'ends; a best-effort publisher sends nothing twice.')
    IN_THE_QUEUE = (
        "{:,} messages were lost because the node's own queue overflowed. Raise its depth "
        'setting, or give it more CPU.')
    RESUBSCRIBING = (
        '{:,} messages were lost while the subscription changed. Give all publishers one QoS.')


@dataclass(slots=True, eq=False)
class _Run:
    first: int  # sequence numbers
    next: int
    start: int  # when the first and the last were sent
    end: int
    began: int  # the places of the first and the last among all that arrived
    heard: int

    def keeps_pace_into(self, other: '_Run') -> bool:
        """Return whether the time between two runs fits the numbers between them."""
        period = (self.end - self.start) / max(self.next - 1 - self.first, 1)
        expected = (other.first - self.next + 1) * period
        return expected / 3 < other.start - self.end < expected * 3


class Arrivals:
    """Hand on each message of a topic once, and count those that are missing."""

    def __init__(self, on_message: Callable[[bytes], None]) -> None:
        """Start with nothing seen."""
        self._on_message = on_message
        self.has_info = self.has_numbers = True  # until a message shows otherwise
        self.remembers = False  # whether some publisher could send its history again
        self.reported_lost = 0  # by the middleware
        self._count = self._changed_at = 0
        self._sent: deque[int] = deque(maxlen=_REMEMBERED)
        self._replay_until = -math.inf
        self._skipped = math.inf  # the number of the last repeat, or else its time
        self._run = _Run(0, -1, 0, 0, 0, 0)  # that of the last message
        self._by_next: dict[int, list[_Run]] = {}  # the others
        self._settled: list[_Run] = []
        self._new: deque[_Run] = deque()
        self._ripe = self._unheard = 0
        self._gaps: Counter[Loss] = Counter()

    @property
    def is_settled(self) -> bool:
        """Whether every run has been accounted for."""
        return not self._new

    def take(self, data: bytes, info: Info | None) -> None:
        """Take one message."""
        if info is None:
            self.has_info = self.has_numbers = False
        else:
            sent, number = info['source_timestamp'], info.get('publication_sequence_number')
            if self.remembers:
                if self._is_repeat(sent, number or sent):
                    return
                self._sent.append(sent)
            if number is None:
                self.has_numbers = False
            else:
                run = self._run
                if number != run.next:
                    run = self._change_run(number, sent)
                self._count += 1
                run.next, run.end, run.heard = number + 1, sent, self._count
        self._on_message(data)

    def resubscribe(self, latched: bool) -> None:
        """Prepare for a new subscription."""
        self._changed_at = self._count
        if latched and self._sent:
            self._replay_until, self._skipped = monotonic() + _REPLAY_SECONDS, math.inf

    def settle(self, publishers: int, newcomers: int) -> None:
        """Account for the runs that were there at the last call, given the graph since then."""
        self._unheard += newcomers
        if not self._new:
            self._unheard = min(self._unheard, publishers)
            return
        for _ in range(self._ripe):
            self._explain(self._new.popleft())
        self._ripe = len(self._new)
        if not self._new:  # forget those who have left
            self._settled = sorted(self._settled, key=lambda run: -run.heard)[:publishers or 1]
        self._by_next = {}
        for run in *self._settled, *self._new:
            if run is not self._run:
                self._by_next.setdefault(run.next, []).append(run)

    def losses(self) -> dict[Loss, int]:
        """Return how many messages were lost where. The middleware's leave gaps too."""
        if not (self._gaps or self.reported_lost):
            return {}
        counts = self._gaps + Counter({Loss.ON_THE_WAY: self.reported_lost})
        counts[Loss.IN_THE_QUEUE] -= self.reported_lost
        return +counts

    def _is_repeat(self, sent: int, rank: int) -> bool:
        if monotonic() > self._replay_until:
            return False
        # One that was missed among those that were not is just as out of date.
        is_among = self._skipped < rank and sent < self._sent[-1]
        is_repeat = is_among or sent < self._sent[0] or sent in self._sent
        if is_repeat:
            self._skipped = rank
        return is_repeat

    def _change_run(self, number: int, sent: int) -> _Run:
        self._by_next.setdefault(self._run.next, []).append(self._run)
        if waiting := self._by_next.pop(number, None):
            self._run = waiting.pop()
            if waiting:
                self._by_next[number] = waiting
        else:
            self._run = _Run(number, number, sent, sent, self._count + 1, 0)
            self._new.append(self._run)
        return self._run

    def _explain(self, run: _Run) -> None:
        ended = [old for old in self._settled if old.next < run.first and old.heard < run.began]
        before = max(ended, key=lambda old: (old.keeps_pace_into(run), old.next), default=None)
        if before and (before.keeps_pace_into(run) or not self._unheard):
            is_change = before.heard <= self._changed_at < run.began
            where = Loss.RESUBSCRIBING if is_change else Loss.IN_THE_QUEUE
            self._gaps[where] += run.first - before.next
            self._settled.remove(before)
            run.first, run.start = before.first, before.start
        else:
            self._unheard = max(self._unheard - 1, 0)
        self._settled.append(run)
