"""A tare that a jump has made wrong."""

from collections.abc import Callable, Iterator
import math

from quat_euler_node.checks.imu.jumps import MIN_JUMP
from quat_euler_node.monitors.heading_error import heading_limit
from quat_euler_node.monitors.monitor import Context, Monitor
from quat_euler_node.problems import Code, Problem, State
from quat_euler_node.settings import Settings


class LostZeroMonitor(Monitor):
    """Reports that the jumps since a tare or a reset do not add up to nothing."""

    def __init__(
        self, settings: Settings, jumped: Callable[[], float], is_tared: Callable[[], bool],
    ) -> None:
        """Take what gives the sum of the heading's jumps, in degrees."""
        super().__init__(settings)
        self._jumped, self._is_tared = jumped, is_tared
        self._accepted = 0.0
        self._code, self._limit = Code.JUMP, math.degrees(MIN_JUMP)
        if not settings.check:
            self._code, self._limit = Code.LIMIT, max(self._limit, heading_limit(settings))

    def reset(self) -> None:
        """Accept the jumps so far."""
        self._accepted = self._jumped()

    def problems(self, context: Context) -> Iterator[Problem]:
        """Yield the lost zero."""
        if not self._is_tared():
            self.reset()
        degrees = abs(math.remainder(self._jumped() - self._accepted, 360))
        if degrees > self._limit:
            yield Problem(self._code, State.DOUBTFUL, (
                f'The zero of the tare is lost: the heading has jumped by {degrees:.0f}°, and not '
                'back. Tare it again, or call the service reset to accept it.'), is_lost_zero=True)
