"""What the pipeline counts: samples that are dropped, not normalized, or restart a series."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
import math

from quat_euler_node.core.quaternions import Quadruple
from quat_euler_node.messages.batch import Batch
from quat_euler_node.monitors.monitor import Context, Monitor, RecentEvent
from quat_euler_node.problems import Code, Problem, State
from quat_euler_node.settings import Settings

# Each reason to drop a sample: what was found, and what to do.
DROPS = {
    Code.ZERO: (
        'orientation is all zeros',
        'The driver may publish no orientation; try its filtered topic.'),
    Code.NOT_FINITE: (
        'orientation is not finite: it holds NaN or infinity',
        'The estimator may not have started, or may have diverged.'),
    Code.NO_ORIENTATION: (
        'orientation_covariance[0] is -1, which means no orientation',
        'The driver says that it has no estimate; try its filtered topic.'),
    Code.MISSING: (
        'The field is missing: its index is out of range, or it is not four numbers',
        'Check the field setting.'),
    Code.MALFORMED: (
        'The message is truncated, malformed or not plain CDR',
        'Check that both ends were built from the same message definition.'),
}


@dataclass(slots=True)
class Counts:
    """What has happened to an input's samples."""

    converted: int = 0
    dropped: Counter[Code] = field(default_factory=Counter)
    dropped_at_start: int = 0  # before the first valid one
    not_normalized: int = 0
    converted_at_drop: int = -1  # how many were converted before the last drop
    drop_advice: dict[Code, str] = field(default_factory=dict)  # where the source knows better
    flagged: set[Quadruple] = field(default_factory=set)  # up to two that were said to be none

    @property
    def samples(self) -> int:
        """How many samples came, valid or not."""
        return self.converted + self.dropped.total()

    @property
    def is_last_dropped(self) -> bool:
        """Whether the last sample was dropped."""
        return self.converted_at_drop == self.converted


class DropMonitor(Monitor):
    """Reports each cause of drops. One that is past stays in the list, with the state OK."""

    def __init__(self, settings: Settings, counts: Counts) -> None:
        """Follow these counts."""
        super().__init__(settings)
        self._counts = counts
        self._events = {code: RecentEvent(RecentEvent.SHORT) for code in DROPS}
        self._dropping: set[Code] = set()
        self._samples = 0  # at the last call

    def problems(self, context: Context) -> Iterator[Problem]:
        """Yield each cause. It holds for a moment, and for as long as no valid sample follows."""
        counts = self._counts
        for code, count in counts.dropped.items():
            if self._events[code].is_recent(count, context.wall):
                self._dropping.add(code)
            elif not counts.is_last_dropped or self._samples != counts.samples:
                self._dropping.discard(code)
            state = State.OK
            if code in self._dropping:
                state = State.DROPPING
            yield Problem(code, state, self._describe(code), count)
        self._samples = counts.samples

    def values(self) -> Mapping[str, object]:
        """Return the counts."""
        counts = self._counts
        by_cause = {f'dropped: {code.value}': counts.dropped[code] for code in DROPS}
        return {'converted': counts.converted, 'dropped': counts.dropped.total(), **by_cause}

    def _describe(self, code: Code) -> str:
        counts = self._counts
        finding, advice = DROPS[code]
        advice = counts.drop_advice.get(code) or advice
        if code is Code.NO_ORIENTATION and len(counts.flagged) > 1:
            advice += ' But the quaternion changes; to convert it, set ignore_covariance_flag.'
        return f'{finding} ({counts.dropped[code]:,} of {counts.samples:,} messages). {advice}'


class LengthMonitor(Monitor):
    """Reports quaternions whose length is not 1. If it also varies, they are no quaternions."""

    MAX_RATIO = 1.1  # of the longest to the shortest
    GROUP = 9  # The median of this many samples counts, so that a damaged one does not.
    HOLD = 30.0  # Seconds of length 1 that end the doubt. Small angles have that length too.

    def __init__(self, settings: Settings, counts: Counts) -> None:
        """Follow these counts."""
        super().__init__(settings)
        self._counts = counts
        self._not_normalized = 0  # at the last batch
        self._last_off = -math.inf  # when one of those came
        self._lengths: list[float] = []  # too few for a group
        self._shortest, self._longest = math.inf, 0.0

    def observe(self, batch: Batch) -> None:
        """Follow the range of the lengths as they were sent."""
        lengths = self._lengths
        if self._counts.not_normalized != self._not_normalized:
            self._not_normalized, self._last_off = self._counts.not_normalized, batch.last.arrival
            lengths += [math.hypot(*each.view.quaternion(each.data)) for each in batch.samples]
        else:
            lengths += [1.0] * min(len(batch), self.GROUP)
            if abs(batch.last.arrival - self._last_off) > self.HOLD:
                self._shortest = self._longest = 1.0
        while len(lengths) >= self.GROUP:
            median = sorted(lengths[:self.GROUP])[self.GROUP // 2]
            self._shortest, self._longest = min(self._shortest, median), max(self._longest, median)
            del lengths[:self.GROUP]

    def problems(self, context: Context) -> Iterator[Problem]:
        """Yield a doubt while the length varies, and a note once it has been off."""
        counts = self._counts
        if self._longest > self.MAX_RATIO * self._shortest:
            yield Problem(Code.NOT_UNIT, State.DOUBTFUL, (
                'The four numbers are no quaternion: their length varies from '
                f'{self._shortest:.3g} to {self._longest:.3g}. The driver may put roll, pitch and '
                'yaw in x, y and z. No setting fixes that; convert them in the driver.'))
        if counts.not_normalized:
            yield Problem(Code.NOT_NORMALIZED, State.OK, (
                'The quaternion is not normalized: its length is off by over 1% '
                f'({counts.not_normalized:,} of {counts.samples:,} messages). These samples are '
                'still converted; check the source.'))

    def values(self) -> Mapping[str, object]:
        """Return the count."""
        return {'length off by over 1%': self._counts.not_normalized}


class RestartMonitor(Monitor):
    """Reports that continuous angles have lost their count of revolutions."""

    def __init__(self, settings: Settings) -> None:
        """Start with no restarts."""
        super().__init__(settings)
        self._count = 0
        self._event = RecentEvent(RecentEvent.LONG)

    def restart(self) -> None:
        """Count one."""
        self._count += 1

    def problems(self, context: Context) -> Iterator[Problem]:
        """Yield the restart, while it is recent."""
        if self.settings.wrap == 'continuous' and self._event.is_recent(self._count, context.wall):
            text = 'The stamps jumped back, so the continuous angles restarted.'
            yield Problem(Code.RESTARTED, State.DOUBTFUL, text, self._count)

    def values(self) -> Mapping[str, object]:
        """Return the count."""
        return {'restarts': self._count}
