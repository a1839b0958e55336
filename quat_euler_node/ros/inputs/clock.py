"""The time by which inputs are judged, and the node's own stalls."""

import math
from time import monotonic, process_time

from rclpy.node import Node

from quat_euler_node.ros.inputs.notices import News, Notice

# Seconds between calls of `Timekeeper.tick`.
TICK = 0.2

# A tick this many seconds late is a stall. A parameter call alone can block Fast DDS for 0.35 s.
_LATE = 0.4
_STALL_SHOWN = 5.0

# Simulated time stands still once /clock has not moved for this long.
_STILL = 1.0

STANDS_STILL = 'simulated time stands still; is /clock published, and the simulation running?'

_BUSY = 'it was busy. Give its largest input a node of its own, or give it more CPU'
_BLOCKED = (
    'it was blocked, paused or given no CPU. A subscriber on a bad link does this under Fast DDS: '
    "set FASTRTPS_DEFAULT_PROFILES_FILE to this package's config/fastdds_nonblocking.xml")


class Timekeeper:
    """Two clocks in seconds: `wall`, and `time`, which follows a simulation but only forwards."""

    def __init__(self, node: Node) -> None:
        """Start both clocks."""
        self._clock = node.get_clock()
        self.wall = self._moved_at = monotonic()
        self.time = 0.0
        self.stands_still = False
        self.stalls, self.longest_stall = 0, 0.0
        self.stall = ''  # in words, while one is recent
        self._stalled_at = -math.inf
        self._simulated, self._cpu = 0, process_time()
        self._news = News()

    def tick(self, is_working: bool) -> None:
        """Read the clocks. `is_working`: whether samples had come, so that a stall matters."""
        wall, cpu = monotonic(), process_time()
        step = wall - self.wall
        if is_working and step > TICK + _LATE:
            length = step - TICK / 2  # it began at some time between two ticks
            self.stalls += 1
            self.longest_stall = max(self.longest_stall, length)
            cause = _BUSY if cpu - self._cpu > length / 2 else _BLOCKED
            self.stall = f'the node stalled for {length:.1f} s: {cause}.'
            self._stalled_at = wall
        elif wall - self._stalled_at > _STALL_SHOWN:
            self.stall = ''

        if self._clock.ros_time_is_active:
            before, self._simulated = self._simulated, self._clock.now().nanoseconds
            step = max(self._simulated - before, 0) / 1e9 if before else 0.0
        if step:
            self._moved_at = wall
        if self._stalled_at != wall:  # nothing could have been heard during a stall
            self.time += step
        self.wall, self._cpu = wall, cpu
        self.stands_still = wall - self._moved_at > _STILL

    def news(self) -> list[Notice]:
        """Return what the log has yet to be told."""
        notices = [Notice('still', STANDS_STILL, 'info')] if self.stands_still else []
        if self.stall:
            notices.append(Notice('stall', self.stall, version=self.stalls))
        return self._news.among(notices, self.wall)
