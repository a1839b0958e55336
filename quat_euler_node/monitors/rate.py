"""An input's rate, and a fall in it."""

from collections import deque
from collections.abc import Iterator, Mapping
from statistics import median

from quat_euler_node.monitors.arrivals import RATE_GROUPS, ArrivalHistory
from quat_euler_node.monitors.monitor import Context, Monitor
from quat_euler_node.problems import Code, Problem, State
from quat_euler_node.settings import Settings

# A rate has fallen below this share of the usual one. Load alone seldom does that much.
_FALLEN = 0.25

# Seconds after which a lower rate is accepted, because somebody may have chosen it.
_WARNING_SECONDS = 30.0

# A rate is steady if, of this many groups of samples, this many are within this factor of it.
_GROUPS, _MIN_STEADY_GROUPS, _STEADY_FACTOR = 10, 8, 1.5

# The rate that is shown is the mean over this many calls that saw new samples.
_SHOWN_CALLS = 10


class RateMonitor(Monitor):
    """Warns for a while when a steady rate falls far."""

    def __init__(self, settings: Settings, arrivals: ArrivalHistory) -> None:
        """Start with no rate."""
        super().__init__(settings)
        self._arrivals = arrivals
        self._usual = 0.0  # the highest steady rate since the last one that was accepted
        self._latest = 0.0
        self._fell_at: float | None = None
        self._count = 0
        self._counts: deque[tuple[float, int]] = deque(maxlen=_SHOWN_CALLS)  # by real time

    @property
    def rate(self) -> float:
        """Samples per second of real time, of late."""
        if len(self._counts) < 2:
            return 0.0
        (start, before), (end, after) = self._counts[0], self._counts[-1]
        return (after - before) / (end - start)

    def problems(self, context: Context) -> Iterator[Problem]:
        """Yield the fall, until the rate recovers or is accepted."""
        self._measure(context)
        if self._arrivals.is_sporadic:
            self._usual, self._fell_at = 0.0, None
        elif self._arrivals.new_groups:
            self._compare(context.now)
        if self._fell_at is None:
            return
        if context.now - self._fell_at < _WARNING_SECONDS:
            yield Problem(Code.RATE_FELL, State.DROPPING, (
                f'The rate fell from {self._usual:.1f} Hz to {self._latest:.1f} Hz. Check the '
                f'driver, its CPU load and the network. After {_WARNING_SECONDS:.0f} s the new '
                'rate is accepted.'))
        else:
            self._usual, self._fell_at = 0.0, None

    def values(self) -> Mapping[str, object]:
        """Return the rate."""
        return {'rate (Hz)': f'{self.rate:.1f}'}

    def _measure(self, context: Context) -> None:
        arrivals = self._arrivals
        if arrivals.count != self._count:
            self._count = arrivals.count
            if not self._counts or context.wall > self._counts[-1][0]:
                self._counts.append((context.wall, arrivals.count))
        elif self._counts:
            timeout = min(arrivals.timeout, arrivals.usual_timeout)
            is_overdue = context.now - arrivals.last > timeout
            if is_overdue or context.is_paused or not context.is_matched:
                self._counts.clear()

    def _compare(self, now: float) -> None:
        rate = self._arrivals.rate()
        if rate < _FALLEN * self._usual:
            # The median of all the groups may be that of the one in which the rate changed.
            self._latest = median(self._arrivals.rates(RATE_GROUPS // 2 + 1))
            if self._fell_at is None:
                self._fell_at = now
            return
        self._fell_at = None
        if rate > self._usual:
            rates = self._arrivals.rates(_GROUPS)
            middle = median(rates)
            near = [r for r in rates if middle / _STEADY_FACTOR < r < middle * _STEADY_FACTOR]
            if len(rates) == _GROUPS and len(near) >= _MIN_STEADY_GROUPS:
                self._usual = max(self._usual, middle)
