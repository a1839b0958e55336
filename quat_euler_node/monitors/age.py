"""Samples that are old when they arrive."""

from collections import deque
from collections.abc import Callable, Iterator, Mapping
from enum import Enum
import math

import numpy as np

from quat_euler_node.messages.batch import Batch
from quat_euler_node.monitors.arrivals import DEFAULT_MAX_AGE
from quat_euler_node.monitors.monitor import Context, Monitor, RecentEvent
from quat_euler_node.problems import Code, Problem, State
from quat_euler_node.settings import AUTO, Settings

# Stamps that begin further than this many seconds from the node's clock are from another clock.
OTHER_CLOCK = 60.0

# The node's clock may step, as when NTP sets it. A sample may have been stamped before such a step
# for this many calls after it.
_STEP_CALLS = 5

_CAUSES = (
    "The cause may be a queue that fills on the way, two computers' clocks that differ, a "
    'replay or simulation without use_sim_time, or a driver that repeats an old stamp.')


class _StampClock(Enum):
    """Which clock an input's stamps are from."""

    NOT_KNOWN = 'no sample has come in this series'
    SAME = "the node's"
    OTHER = 'another'


class AgeMonitor(Monitor):
    """Compares each sample's stamp with the node's clock at its arrival."""

    def __init__(self, settings: Settings, explain: Callable[[], str] = str) -> None:
        """Take what names the cause of a delay, if it knows, such as a slow link of TF."""
        super().__init__(settings)
        self._explain = explain
        self.age: float | None = None  # in seconds; None if it is not known
        self._clock = _StampClock.NOT_KNOWN
        # A delay is an arrival less its stamp. With the offset of the node's clock, it is an age.
        self._first_delays: list[float] = []  # of a series: two, since one may be a stray
        self._is_clock_due = False
        self._offsets: deque[float] = deque(maxlen=_STEP_CALLS)
        self._new_delay = -math.inf  # the greatest since the last call
        self._last_delay = self._last_stamp = math.nan
        self._arrival_age = -math.inf  # the greatest of the latest samples
        self._late_age = self.worst = 0.0  # of the latest late sample, and of any
        self._late_calls = 0
        self._event = RecentEvent(RecentEvent.SHORT)

    def observe(self, batch: Batch) -> None:
        """Keep the greatest delay."""
        stamps = np.where(batch.stamps != 0, batch.stamps / 1e9, np.nan)
        if batch.last.view.stamp is None:  # the node itself gave these their stamps
            stamps[:] = np.nan
        delays = batch.arrivals - stamps
        if len(self._first_delays) < 2:
            self._first_delays = [*self._first_delays, *delays[:2].tolist()][:2]
            self._is_clock_due = True
        self._new_delay = float(np.fmax.reduce(delays, initial=self._new_delay))
        self._last_delay, self._last_stamp = float(delays[-1]), float(stamps[-1])

    def restart(self) -> None:
        """Find the clock again."""
        self._clock, self._first_delays, self._is_clock_due = _StampClock.NOT_KNOWN, [], False
        self._new_delay = -math.inf

    def problems(self, context: Context) -> Iterator[Problem]:
        """Yield the age, if the latest samples are late or some were a moment ago."""
        self._offsets.append(context.ros_offset)
        self._find_clock(context)
        has_samples = self._new_delay > -math.inf
        if has_samples:
            self._arrival_age = self._new_delay + min(self._offsets)
            self._new_delay = -math.inf
        if self._clock is not _StampClock.SAME or math.isnan(self._last_stamp):
            self.age = None
            return
        self.age = max(self._arrival_age, context.now + context.ros_offset - self._last_stamp)

        is_late = self._arrival_age > self._max_age(context)
        if is_late and has_samples:
            self._late_calls += 1
            self._late_age = self._arrival_age
            self.worst = max(self.worst, self._late_age)
        if self._event.is_recent(self._late_calls, context.wall) or is_late:
            yield Problem(Code.LATE, State.LATE, (
                f'Samples are up to {self._late_age:.1f} s old when they arrive. '
                f'{self._explain() or _CAUSES} If this age is normal, raise max_age.'))

    def values(self) -> Mapping[str, object]:
        """Return the age."""
        if self.age is None:
            return {'age (s)': 'unknown'}
        return {'age (s)': f'{round(self.age, 3) + 0.0:.3f}'}

    def _find_clock(self, context: Context) -> None:
        """Decide by the first stamps, so that an input that falls ever further behind is late."""
        if self._is_clock_due:
            self._clock, self._is_clock_due = _StampClock.OTHER, False
            ages = np.add(self._first_delays, context.ros_offset)
            if np.abs(ages).min() <= OTHER_CLOCK:  # which is NaN if they begin at zero
                self._clock = _StampClock.SAME
        if self._clock is _StampClock.OTHER and self._new_delay > -math.inf:
            # A clock has been set, or /clock has begun. The delays before that mean nothing.
            if abs(self._last_delay + context.ros_offset) <= DEFAULT_MAX_AGE:
                self._clock, self._new_delay = _StampClock.SAME, self._last_delay

    def _max_age(self, context: Context) -> float:
        if not isinstance(self.settings.max_age, str):
            return self.settings.max_age
        if self.settings.max_age == AUTO and not context.is_latched:
            return DEFAULT_MAX_AGE
        return math.inf
