"""How an input is doing, judged from its counters a few times a second and never per message."""

from collections import deque
from enum import Enum
import math

from quat_euler_node.messages.drops import Cause
from quat_euler_node.pipeline import Pipeline
from quat_euler_node.ros.inputs.matching import Matcher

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


class Health:
    """The state and the rate of one input."""

    def __init__(self, matcher: Matcher, pipeline: Pipeline, now: float) -> None:
        """Start out waiting."""
        self._matcher, self._pipeline = matcher, pipeline
        self.state, self.detail = State.WAITING, ''
        self.is_static = False  # latched, and not a stream: silence is then no fault
        self._gaps: deque[float] = deque(maxlen=2)  # between the updates that saw new samples
        self._arrivals: deque[tuple[float, int]] = deque(maxlen=10)  # times and sample counts
        self._last_arrival = -math.inf
        self._matched_at = now
        self._samples = self._converted = self._streak = 0
        self._is_stream = self._only_drops = False
        self._faults: dict[Cause | None, tuple[int, float]] = {}  # count and time; None is loss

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

    def is_silent(self, now: float) -> bool:
        """Return whether samples are overdue, sooner than the input is called stale."""
        return (self._pipeline.samples == self._samples
                and now - self._last_arrival > max(0.3, 2 * self._gap))

    def update(self, now: float) -> None:
        """Judge the input at a time in seconds."""
        self._count(now)
        subscribed = self._matcher.subscribed
        if not (subscribed and self._matcher.publishers):
            self._matched_at, self._is_stream = now, False
        self.is_static = bool(
            subscribed and subscribed.latched and self._samples and not self._is_stream)
        self.state, self.detail = self._judge(now)

    def _count(self, now: float) -> None:
        pipeline = self._pipeline
        if pipeline.samples > self._samples:
            if self._samples:
                self._gaps.append(now - self._last_arrival)
            self._last_arrival = now
            self._arrivals.append((now, pipeline.samples))
            self._only_drops = pipeline.converted == self._converted
            self._samples, self._converted = pipeline.samples, pipeline.converted
            self._streak += 1
            self._is_stream |= self._streak >= _STREAM_UPDATES
        else:
            self._streak = 0
            if now - self._last_arrival > self.patience:
                self._arrivals.clear()
        for cause, count in (*pipeline.dropped.items(), (None, self._matcher.lost)):
            if count > self._faults.get(cause, (0, 0))[0]:
                self._faults[cause] = count, now

    def _judge(self, now: float) -> tuple[State, str]:
        matcher, pipeline = self._matcher, self._pipeline
        if matcher.problem:
            return State.MISCONFIGURED, matcher.problem
        if not (matcher.publishers and matcher.subscribed and pipeline.reader):
            return State.WAITING, ''

        silence = now - max(self._last_arrival, self._matched_at)
        if silence > self.patience and not self.is_static:
            layout = pipeline.reader.layout
            if layout.frames_seen and layout.child_frame not in layout.frames_seen:
                return State.MISCONFIGURED, layout.describe_frames()
            return State.STALE, f'a publisher is there, but no sample came for {silence:.0f} s'
        if self._last_arrival < self._matched_at and not self.is_static:
            return State.WAITING, 'one has matched, and has sent no sample yet'

        since = (self._last_arrival if self._only_drops else now) - PATIENCE
        faults = [
            pipeline.describe_drops(cause) if cause else describe_loss(count)
            for cause, (count, time) in self._faults.items() if time > since]
        return (State.DROPPING, ' '.join(faults)) if faults else (State.OK, '')


def describe_loss(count: int) -> str:
    """Say that messages never arrived."""
    return (f'the middleware lost {count:,} messages. Check the network, or raise the '
            "publisher's depth.")
