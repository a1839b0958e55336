"""What every monitor is given, and what it returns."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
import math

from quat_euler_node.messages.batch import Batch
from quat_euler_node.problems import Problem
from quat_euler_node.settings import Settings


@dataclass(slots=True)
class Context:
    """The time, and what is known of an input besides its samples. Times are in seconds."""

    now: float  # on the input's clock, which is that of the samples' arrivals
    publishers: int | None = None  # how many send this orientation, where that is known
    is_matched: bool = True  # whether any publisher is connected
    is_latched: bool = False
    is_paused: bool = False  # whether simulated time stands still
    ros_offset: float = 0.0  # the node's ROS time, less `now`
    wall_offset: float = 0.0  # real time, less `now`; it changes only in a simulation
    blocked: Sequence[tuple[float, float]] = ()  # when the node could not take messages, of late

    @property
    def wall(self) -> float:
        """Real time, by which a warning is held for a person to read."""
        return self.now + self.wall_offset

    def silence(self, start: float, end: float) -> float:
        """Return for how long the node was able to take messages between two times."""
        seconds = end - start
        for blocked_from, blocked_until in self.blocked:
            seconds -= max(min(end, blocked_until) - max(start, blocked_from), 0.0)
        return seconds


class Monitor:
    """Sees the samples of one input, is given the time, and returns its problems."""

    def __init__(self, settings: Settings) -> None:
        """Start with nothing seen."""
        self.settings = settings

    def observe(self, batch: Batch) -> None:
        """Look at the next samples."""

    def restart(self) -> None:
        """Take note that the stamps jumped back, so that the next batch starts a new series."""

    def forget_motion(self) -> None:
        """Take note that the latest samples were not one sensor's measurements."""

    def reset(self) -> None:
        """Take note that the user accepts the present heading."""

    def finish(self) -> None:
        """Take note that no more samples will come, as at the end of a recording."""

    def problems(self, context: Context) -> Iterable[Problem]:
        """Return the problems that hold now. A live input is asked five times a second."""
        return ()

    def values(self) -> Mapping[str, object]:
        """Return the figures for /diagnostics, by their keys."""
        return {}


class RecentEvent:
    """Turns a count of events into a problem that holds for a while after the count rises."""

    # Seconds. Any report of the diagnostics shows a short hold, and a person can read a long one.
    SHORT, LONG = 1.5, 5.0

    def __init__(self, hold: float) -> None:
        """Start with a count of 0."""
        self._hold = hold
        self._count = 0
        self._rose_at = -math.inf

    def is_recent(self, count: int, now: float) -> bool:
        """Return whether the count has risen within the time to hold."""
        if count > self._count:
            self._rose_at = now
        self._count = count
        return abs(now - self._rose_at) < self._hold
