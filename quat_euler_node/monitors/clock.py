"""The time by which live inputs are judged, and the node's own stalls."""

from collections import deque
from collections.abc import Callable
import math
import time

from quat_euler_node.messages.layout import Stamp
from quat_euler_node.messages.sample import to_stamp
from quat_euler_node.monitors.monitor import Context, RecentEvent
from quat_euler_node.problems import Code, Problem, State

# Seconds between calls of `LiveClock.tick`.
TICK = 0.2

# If a tick is this many seconds late, the node itself may be the cause of a silence.
_BLOCKED_LATENESS = 0.1

# If it is this late, that is reported. A parameter call alone can block Fast DDS for 0.35 s.
_STALL_LATENESS = 0.4

# Simulated time stands still once /clock has not moved for this many seconds.
_PAUSE = 1.0

# How many times of being blocked are remembered.
_MAX_BLOCKED = 20


class LiveClock:
    """Real time or, with use_sim_time, simulated time that never runs backwards. In seconds."""

    def __init__(
        self, ros_time: Callable[[], int], is_simulated: Callable[[], bool],
        stall_advice: Callable[[], str], wall: Callable[[], float] = time.monotonic,
        cpu: Callable[[], float] = time.process_time,
    ) -> None:
        """
        Take the node's clock, in nanoseconds, and what tells whether it follows /clock.

        :param stall_advice: says what to do about a blocked node. It is called only after one.
        """
        self._ros_time, self._is_simulated = ros_time, is_simulated
        self._stall_advice = stall_advice
        self._read_wall, self._read_cpu = wall, cpu
        self.wall = self._moved_at = wall()  # at the last tick
        self.time = self.wall  # what `now` gave at the last tick
        self.now = wall  # read for every sample, so in real time it is a plain built-in function
        self.stalls = 0
        self.longest_stall = 0.0
        self._cpu = cpu()
        self._simulated = self.time
        self._last_ros_time = 0
        self._ros_offset = 0.0
        self._blocked: deque[tuple[float, float]] = deque(maxlen=_MAX_BLOCKED)
        self._stall: Problem | None = None
        self._stalled_at = -math.inf
        self.tick(is_working=False)

    @property
    def is_paused(self) -> bool:
        """Whether simulated time stands still."""
        return self.wall - self._moved_at > _PAUSE

    def stamp(self) -> Stamp:
        """Return the node's time, for a message that has no stamp."""
        return to_stamp(self._ros_time())

    def tick(self, is_working: bool) -> None:
        """Read the clocks. `is_working` is whether samples have come, so that a stall matters."""
        if self._is_simulated():
            self.now = self._simulated_now
        else:
            self.now = self._read_wall
        now, wall, cpu = self.now(), self._read_wall(), self._read_cpu()
        lateness = wall - self.wall - TICK
        if lateness > _BLOCKED_LATENESS:
            self._blocked.append((self.time, now))
        if lateness > _STALL_LATENESS and is_working:
            # It began at some time between two ticks.
            self._note_stall(lateness + TICK / 2, cpu - self._cpu)
            self._stalled_at = wall
        if now != self.time or not self._is_simulated():
            self._moved_at = wall
        self._ros_offset = self._ros_time() / 1e9 - now
        self.time = self._simulated = now
        self.wall, self._cpu = wall, cpu

    def context(self, publishers: int | None, is_matched: bool, is_latched: bool) -> Context:
        """Return what the monitors of an input are given for this tick."""
        return Context(
            self.time, publishers, is_matched, is_latched, self.is_paused, self._ros_offset,
            self.wall - self.time, tuple(self._blocked))

    def problems(self) -> list[Problem]:
        """Return the last stall, while it is recent."""
        if self._stall and self.wall - self._stalled_at < RecentEvent.LONG:
            return [self._stall]
        return []

    def _simulated_now(self) -> float:
        before, self._last_ros_time = self._last_ros_time, self._ros_time()
        if 0 < before < self._last_ros_time:  # ROS time is 0 until /clock has come
            self._simulated += (self._last_ros_time - before) / 1e9
        return self._simulated

    def _note_stall(self, seconds: float, cpu_seconds: float) -> None:
        self.stalls += 1
        self.longest_stall = max(self.longest_stall, seconds)
        if cpu_seconds > seconds / 2:
            cause = 'it was busy. Give its largest input a node of its own, or give it more CPU.'
        else:
            cause = f'it was blocked, paused or given no CPU. {self._stall_advice()}'
        text = f'The node stalled for {seconds:.1f} s: {cause}'
        self._stall = Problem(Code.NODE_STALLED, State.STALLED, text, self.stalls)
