"""Short silences in a steady stream."""

from collections import deque
from collections.abc import Iterator, Mapping
from itertools import islice
from typing import NamedTuple

from quat_euler_node.monitors.arrivals import GROUP_SECONDS, ArrivalHistory, Group
from quat_euler_node.monitors.monitor import Context, Monitor, RecentEvent
from quat_euler_node.problems import Code, Problem, State
from quat_euler_node.settings import Settings

# A gap is longer than both of these. Scheduling and Wi-Fi cause shorter ones on healthy robots.
GAP_SECONDS, GAP_PERIODS = 0.5, 10

# A stream is steady once this many groups of samples have come with no gap. One burst is not.
_MIN_GROUPS = 3

# The period is measured over at most this many groups.
_MAX_GROUPS = 25

# If this share of the missing samples comes right after a silence, they were only held up.
_CAUGHT_UP = 0.5


class _Silence(NamedTuple):
    """A silence that is a gap, unless the samples that follow make up for it."""

    start: float
    after: Group
    period: float


class GapMonitor(Monitor):
    """Counts the silences in which a steady stream lost samples."""

    def __init__(self, settings: Settings, arrivals: ArrivalHistory) -> None:
        """Start with no gaps."""
        super().__init__(settings)
        self._arrivals = arrivals
        self._steady: deque[Group] = deque(maxlen=_MAX_GROUPS)  # those since the last silence
        self._undecided: deque[_Silence] = deque()
        self._count = 0
        self._latest = self._longest = 0.0
        self._event = RecentEvent(RecentEvent.SHORT)

    def problems(self, context: Context) -> Iterator[Problem]:
        """Yield the last gap, while it is recent."""
        arrivals = self._arrivals
        if arrivals.new_groups:
            for group in reversed([*islice(reversed(arrivals.groups), arrivals.new_groups)]):
                self._follow(group)
        while self._undecided and context.now >= self._undecided[0].after.first + GROUP_SECONDS:
            self._decide(self._undecided.popleft(), context)
        if self._event.is_recent(self._count, context.wall):
            text = (
                f'The input had a gap of {self._latest:.1f} s ({self._count:,} so far). Check the '
                'driver, its cable and the network.')
            yield Problem(Code.GAP, State.DROPPING, text, self._count)

    def values(self) -> Mapping[str, object]:
        """Return the count, and the longest."""
        return {'gaps': self._count, 'longest gap (s)': f'{self._longest:.1f}'}

    def _follow(self, group: Group) -> None:
        steady = self._steady
        if self._arrivals.is_sporadic:
            steady.clear()
        elif steady and group.first - steady[-1].last > GAP_SECONDS and len(steady) > 1:
            samples = sum(each.count for each in steady) - steady[-1].count
            period = (steady[-1].first - steady[0].first) / samples
            if group.first - steady[-1].last > GAP_PERIODS * period:
                if len(steady) >= _MIN_GROUPS:
                    self._undecided.append(_Silence(steady[-1].last, group, period))
                steady.clear()
        steady.append(group)

    def _decide(self, silence: _Silence, context: Context) -> None:
        seconds = silence.after.first - silence.start
        expected = (seconds + GROUP_SECONDS) / silence.period
        if silence.after.count >= _CAUGHT_UP * expected:
            return
        listened = context.silence(silence.start, silence.after.first)
        if listened > max(GAP_SECONDS, GAP_PERIODS * silence.period):
            self._count += 1
            self._latest = seconds
            self._longest = max(self._longest, seconds)
