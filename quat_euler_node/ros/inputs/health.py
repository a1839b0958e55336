"""How an input is doing, judged from its counters a few times a second and never per message."""

from collections import deque
from collections.abc import Mapping
from enum import Enum
import math
from typing import NamedTuple

# Seconds of silence before a fast input is stale, and for which a drop stays reported.
PATIENCE = 1.5

# A latched input counts as a stream, and can go stale, after this many busy updates in a row.
_STREAM_UPDATES = 5


class State(Enum):
    """The state of an input, in the words of its diagnostic message."""

    OK = 'OK'
    WAITING = 'waiting for a publisher'
    STALE = 'stale'
    DROPPING = 'dropping samples'
    MISCONFIGURED = 'misconfigured'


class Fault(NamedTuple):
    """How many samples one cause has cost so far, and what to say about it."""

    number: int
    text: str


class Facts(NamedTuple):
    """All that an input is judged by."""

    problem: str  # why the settings do not fit the topic
    is_matched: bool
    is_latched: bool
    samples: int
    converted: int
    faults: Mapping[str, Fault]
    obstacle: str  # why messages that come give no sample


class Health:
    """The state and the rate of one input."""

    def __init__(self, now: float) -> None:
        """Start out waiting."""
        self.state, self.detail = State.WAITING, ''
        self.is_static = False  # latched, and not a stream: silence is then no fault
        self._gaps: deque[float] = deque(maxlen=2)  # between the updates that saw new samples
        self._arrivals: deque[tuple[float, int]] = deque(maxlen=10)  # times and sample counts
        self._last_arrival = -math.inf
        self._matched_at = now
        self._samples = self._converted = self._streak = 0
        self._is_stream = self._only_drops = False
        self._faults: dict[str, tuple[int, float]] = {}  # the count of each, and when it rose

    @property
    def _gap(self) -> float:
        return min(self._gaps, default=0.0)  # one long gap is an outage, and not a slow topic

    @property
    def patience(self) -> float:
        """The seconds of silence after which this input is stale."""
        return max(PATIENCE, 3 * self._gap)

    @property
    def rate(self) -> float:
        """Samples per second of late."""
        if len(self._arrivals) < 2:
            return 0.0
        (start, before), (end, after) = self._arrivals[0], self._arrivals[-1]
        return (after - before) / (end - start)

    def describe(self) -> str:
        """Return the state, with its reason."""
        return f'{self.state.value}: {self.detail}' if self.detail else self.state.value

    def is_silent(self, samples: int, now: float) -> bool:
        """Return whether samples are overdue, sooner than the input is called stale."""
        return samples == self._samples and now - self._last_arrival > max(0.3, 2 * self._gap)

    def update(self, facts: Facts, now: float) -> None:
        """Judge the input at a time in seconds."""
        self._count(facts, now)
        if not facts.is_matched:
            self._matched_at, self._is_stream = now, False
        self.is_static = bool(facts.is_latched and self._samples and not self._is_stream)
        self.state, self.detail = self._judge(facts, now)

    def _count(self, facts: Facts, now: float) -> None:
        if facts.samples > self._samples:
            if self._samples:
                self._gaps.append(now - self._last_arrival)
            self._last_arrival = now
            self._arrivals.append((now, facts.samples))
            self._only_drops = facts.converted == self._converted
            self._samples, self._converted = facts.samples, facts.converted
            self._streak += 1
            self._is_stream |= self._streak >= _STREAM_UPDATES
        else:
            self._streak = 0
            if now - self._last_arrival > self.patience:
                self._arrivals.clear()
        for subject, fault in facts.faults.items():
            if fault.number > self._faults.get(subject, (0, 0))[0]:
                self._faults[subject] = fault.number, now

    def _judge(self, facts: Facts, now: float) -> tuple[State, str]:
        if facts.problem:
            return State.MISCONFIGURED, facts.problem
        if not facts.is_matched:
            return State.WAITING, ''

        silence = now - max(self._last_arrival, self._matched_at)
        if silence > self.patience and not self.is_static:
            if facts.obstacle:
                return State.MISCONFIGURED, facts.obstacle
            return State.STALE, f'a publisher is there, but no sample came for {silence:.0f} s'
        if self._last_arrival < self._matched_at and not self.is_static:
            return State.WAITING, 'one has matched, and has sent no sample yet'

        since = (self._last_arrival if self._only_drops else now) - PATIENCE
        faults = [
            fault.text for subject, fault in facts.faults.items()
            if self._faults[subject][1] > since]
        return (State.DROPPING, ' '.join(faults)) if faults else (State.OK, '')
