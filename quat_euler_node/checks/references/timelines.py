"""What one topic said over time, and the choice of a clock on which two can be compared."""

from enum import Enum
import math
from typing import NamedTuple

import numpy as np

from quat_euler_node.checks.references.fit import MAX_LAG
from quat_euler_node.checks.series import MAX_POINTS, Series, SeriesRecorder, paired

# Stamps that are further apart than any lag that is looked for come from different clocks. Single
# messages may be held up for longer, so this percentage of them counts.
_CLOCK_PERCENTILE = 90

# Stamps that give fewer points than this share of those that the arrivals give are stuck, or count
# whole seconds. A simulation may run slowly, but rarely as slowly as this.
_MIN_STAMPED_SHARE = 0.15


class Clock(Enum):
    """Which times are used."""

    STAMPS = 'stamps'
    ARRIVALS = 'arrivals'


class Timeline:
    """The values of one topic on both clocks, in bounded memory."""

    def __init__(self, columns: int) -> None:
        """Start empty."""
        self._by_stamp = SeriesRecorder(columns, max_points=MAX_POINTS)
        self._by_arrival = SeriesRecorder(1 + columns, max_points=MAX_POINTS)  # with the stamp

    def add(self, stamps: np.ndarray, arrivals: np.ndarray, values: np.ndarray) -> None:
        """Add samples, with both times in seconds. A sample with no stamp has 0."""
        is_stamped = stamps != 0
        self._by_stamp.add(stamps[is_stamped], values[is_stamped])
        self._by_arrival.add(arrivals, np.column_stack([stamps, values]))

    def series(self, clock: Clock) -> Series:
        """Return the values, with shape (n, columns)."""
        if clock is Clock.STAMPS:
            return self._by_stamp.series()
        series = self._by_arrival.series()
        return Series(series.times, series.values[:, 1:], series.segments)

    def stamps(self) -> Series:
        """Return the stamps over the times of arrival."""
        return self._by_arrival.series().column(0)

    def has_usable_stamps(self) -> bool:
        """Return whether the stamps advance, and never start again."""
        stamped = len(self._by_stamp.series()) * self._by_stamp.interval
        arrived = len(self._by_arrival.series()) * self._by_arrival.interval
        return not self._by_stamp.restarts and stamped >= _MIN_STAMPED_SHARE * arrived


class ClockChoice(NamedTuple):
    """The clock for two topics, and the reason if it is not their stamps."""

    clock: Clock
    apart: float = 0.0  # seconds between their stamps; NaN if those of one are not usable


def choose_clock(first: Timeline, second: Timeline) -> ClockChoice:
    """Use the stamps, unless they come from different clocks or are no times at all."""
    if not (first.has_usable_stamps() and second.has_usable_stamps()):
        return ClockChoice(Clock.ARRIVALS, math.nan)
    stamps = paired(first.stamps(), second.stamps()).values
    if len(stamps):
        apart = float(np.percentile(np.abs(stamps[:, 0] - stamps[:, 1]), _CLOCK_PERCENTILE))
        if apart > MAX_LAG:
            return ClockChoice(Clock.ARRIVALS, apart)
    return ClockChoice(Clock.STAMPS)
