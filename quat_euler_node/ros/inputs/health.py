"""How an input is doing, judged from its counters a few times a second and never per message."""

from collections import deque
from collections.abc import Callable, Hashable, Iterator, Mapping
from enum import Enum
import math
from typing import NamedTuple

from quat_euler_node.messages.drops import Hindrance, Obstacle
from quat_euler_node.ros.inputs.clock import STANDS_STILL, Timekeeper

# Seconds of silence before a fast input is stale, and for which a drop stays reported.
PATIENCE = 1.5

# A latched input counts as a stream, and can go stale, after this many busy updates in a row.
_STREAM_UPDATES = 5


class State(Enum):
    """The state of an input, in the words of its diagnostic message."""

    OK = 'OK'
    WAITING = 'waiting for a publisher'
    PAUSED = 'paused'
    STALE = 'stale'
    DROPPING = 'dropping samples'
    DOUBTFUL = 'doubtful'
    STALLED = 'stalled'
    MISCONFIGURED = 'misconfigured'


_HINDERED = {
    Hindrance.AWAITED: State.WAITING, Hindrance.STOPPED: State.STALE,
    Hindrance.WRONG: State.MISCONFIGURED}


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
    faults: Mapping[Hashable, Fault]
    doubts: Mapping[str, str]
    obstacle: Callable[[], Obstacle | None]  # why no sample comes; asked only if none does


class Health:
    """The state and the rate of one input. Silence is measured in simulated time, if any."""

    def __init__(self, clock: Timekeeper) -> None:
        """Start out waiting."""
        self._clock = clock
        self.states = {State.WAITING: ''}  # with their reasons, the gravest first
        self.is_static = False  # latched, and not a stream: silence is then no fault
        self._gaps: deque[float] = deque(maxlen=2)  # between the updates that saw new samples
        self._arrivals: deque[tuple[float, int]] = deque(maxlen=10)  # wall times and counts
        self._last_arrival = self._last_wall = -math.inf
        self._matched_at, self._matched_wall = clock.time, clock.wall
        self._samples = self._converted = self._streak = 0
        self._is_stream = self._only_drops = False
        self._faults: dict[Hashable, tuple[int, float]] = {}  # each count, and when it rose

    @property
    def state(self) -> State:
        """The gravest state that holds."""
        return next(iter(self.states))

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
        """Return each state that holds, with its reason."""
        return ' '.join(
            f'{state.value}: {reason}' if reason else state.value
            for state, reason in self.states.items())

    @property
    def has_stopped(self) -> bool:
        """Whether valid samples came once, and do so no longer."""
        return bool(self._converted) and (
            self._only_drops or self.state in (State.WAITING, State.STALE, State.MISCONFIGURED))

    @property
    def is_overdue(self) -> bool:
        """Whether it has been matched for long enough to expect samples."""
        return self._clock.wall - self._matched_wall > PATIENCE

    def is_silent(self, samples: int) -> bool:
        """Return whether samples are overdue, sooner than the input is called stale."""
        silence = self._clock.wall - self._last_wall
        return samples == self._samples and silence > max(0.3, 2 * self._gap)

    def update(self, facts: Facts) -> None:
        """Judge the input."""
        self._count(facts)
        if not facts.is_matched:
            self._matched_at, self._matched_wall = self._clock.time, self._clock.wall
            self._is_stream = False
        self.is_static = bool(facts.is_latched and self._samples and not self._is_stream)
        if stop := self._why_nothing_comes(facts):
            self.states = dict([stop])
        else:
            self.states = {state: text for state, text in self._troubles(facts) if text} or {
                State.OK: STANDS_STILL if self._clock.stands_still else ''}
        if self.state in (State.STALE, State.PAUSED, State.WAITING):
            self._arrivals.clear()

    def _count(self, facts: Facts) -> None:
        time, wall = self._clock.time, self._clock.wall
        if facts.samples > self._samples:
            if self._samples:
                self._gaps.append(time - self._last_arrival)
            self._last_arrival, self._last_wall = time, wall
            self._arrivals.append((wall, facts.samples))
            self._only_drops = facts.converted == self._converted
            self._samples, self._converted = facts.samples, facts.converted
            self._streak += 1
            self._is_stream |= self._streak >= _STREAM_UPDATES
        else:
            self._streak = 0
            if time - self._last_arrival > self.patience:
                self._arrivals.clear()
        for subject, fault in facts.faults.items():
            if fault.number > self._faults.get(subject, (0, 0))[0]:
                self._faults[subject] = fault.number, wall

    def _why_nothing_comes(self, facts: Facts) -> tuple[State, str] | None:
        if facts.problem:
            return State.MISCONFIGURED, facts.problem
        if not facts.is_matched:
            return State.WAITING, obstacle.text if (obstacle := facts.obstacle()) else ''
        if self.is_static:
            return None

        if self._clock.wall - max(self._last_wall, self._matched_wall) > PATIENCE:
            silence = self._clock.time - max(self._last_arrival, self._matched_at)
            if silence > self.patience:
                if obstacle := facts.obstacle():
                    return _HINDERED[obstacle.hindrance], obstacle.text
                return State.STALE, f'a publisher is there, but no sample came for {silence:.0f} s'
            if self._clock.stands_still:
                obstacle = facts.obstacle()
                return State.PAUSED, STANDS_STILL + (f' Also, {obstacle.text}' if obstacle else '')
        if self._last_wall < self._matched_wall:
            obstacle = facts.obstacle()
            return State.WAITING, (
                obstacle.text if obstacle else 'one has matched, and has sent no sample yet')
        return None

    def _troubles(self, facts: Facts) -> Iterator[tuple[State, str]]:
        since = (self._last_wall if self._only_drops else self._clock.wall) - PATIENCE
        yield State.DROPPING, ' '.join(
            fault.text for subject, fault in facts.faults.items()
            if self._faults[subject][1] > since)
        yield State.DOUBTFUL, ' '.join(facts.doubts.values())
        yield State.STALLED, self._clock.stall
