"""When an input's samples arrived, valid or not. The monitors of silence and rate share this."""

from bisect import bisect_left
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice, pairwise
import math
from operator import sub
from statistics import median

from quat_euler_node.messages.batch import Batch
from quat_euler_node.monitors.monitor import Context, Monitor
from quat_euler_node.settings import AUTO, NONE, Settings

# Seconds of silence after which a fast input is stale, and the age at which a sample is late.
DEFAULT_MAX_AGE = 1.5

# A slow input is stale after this many of its periods.
TIMEOUT_PERIODS = 3

# Samples that arrive within this many seconds form one group, so that a burst counts as one event.
GROUP_SECONDS = 0.2

# How many groups are kept: five seconds of a fast input.
_MAX_GROUPS = 25

# A latched input is a stream, whose silence is a fault, from 10 Hz on. This allows for jitter.
STREAM_RATE = 9.5

# The rate is the median over this many groups, so that one gap or one burst does not change it.
RATE_GROUPS = 5


@dataclass(slots=True)
class Group:
    """Samples that arrived close together."""

    first: float
    last: float
    count: int


class ArrivalHistory(Monitor):
    """The latest arrivals in groups, and what they say about how long a silence may last."""

    def __init__(self, settings: Settings) -> None:
        """Start with no arrivals."""
        super().__init__(settings)
        self._new: list[float] = []
        self.groups: deque[Group] = deque(maxlen=_MAX_GROUPS)
        self.count = 0
        self.last = -math.inf
        self.period = 0.0  # the seconds between groups
        self.connected_at = math.nan  # the last time at which there was no publisher
        self.timeout = DEFAULT_MAX_AGE  # the seconds of silence after which the input is stale
        self.usual_timeout = DEFAULT_MAX_AGE  # the same by its rate alone, whatever max_age is
        self.is_sporadic = False  # whether it sends only now and then, so that it has no rate
        self.is_stream = False  # whether it has been seen to come at 10 Hz or more
        self.new_groups = 0  # how many the last update began
        self.longest_interval = (0.0, 0.0)  # its start and end, among the last update's arrivals

    def observe(self, batch: Batch) -> None:
        """Take note of valid samples."""
        self._new += batch.arrivals.tolist()

    def add(self, arrival: float) -> None:
        """Take note of a sample that is in no batch, because it was dropped."""
        self._new.append(arrival)

    def update(self, context: Context) -> None:
        """Work in the new arrivals. Call this before asking the monitors that use them."""
        arrivals, self._new = sorted(self._new), []
        max_age = self.settings.max_age
        if not context.is_matched or math.isnan(self.connected_at):
            self.connected_at = context.now
            self.is_stream = False
        self.new_groups = 0
        self.longest_interval = (0.0, 0.0)
        if arrivals:
            self._add(arrivals)
        if self.new_groups:
            # One long interval is an outage, and not a slow topic.
            intervals = [seconds for _, seconds in islice(self._latest_intervals(), 2)]
            self.period = min(intervals, default=0.0)
            self.usual_timeout = max(DEFAULT_MAX_AGE, TIMEOUT_PERIODS * self.period)
            self.is_stream = self.is_stream or self.rate() >= STREAM_RATE

        is_held = context.is_latched and self.count > 0 and not self.is_stream
        self.is_sporadic = is_held or max_age == NONE
        if not isinstance(max_age, str):
            self.timeout = max_age
        elif max_age == AUTO and not is_held:
            self.timeout = self.usual_timeout
        else:
            self.timeout = math.inf

    def rates(self, count: int) -> list[float]:
        """Return the samples per second of the latest groups that are complete."""
        return [samples / seconds for samples, seconds in islice(self._latest_intervals(), count)]

    def rate(self) -> float:
        """Return the samples per second of late, or 0 if too few have come to tell."""
        rates = self.rates(RATE_GROUPS)
        if len(rates) < RATE_GROUPS:
            return 0.0
        return median(rates)

    def _latest_intervals(self) -> Iterator[tuple[int, float]]:
        """Yield each group's count and the time until the next group, the latest first."""
        for later, earlier in pairwise(reversed(self.groups)):
            yield earlier.count, later.first - earlier.first

    def _add(self, arrivals: list[float]) -> None:
        times = arrivals
        if self.count:
            times = [self.last, *arrivals]
        intervals = list(map(sub, times[1:], times))
        if intervals:
            longest = intervals.index(max(intervals))
            self.longest_interval = times[longest], times[longest + 1]
        self.count += len(arrivals)
        self.last = arrivals[-1]

        start = 0
        while start < len(arrivals):
            if not self.groups or arrivals[start] >= self.groups[-1].first + GROUP_SECONDS:
                self.groups.append(Group(arrivals[start], arrivals[start], 0))
                self.new_groups += 1
            group = self.groups[-1]
            end = bisect_left(arrivals, group.first + GROUP_SECONDS, start)
            group.last = arrivals[end - 1]
            group.count += end - start
            start = end
