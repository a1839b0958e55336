"""Periodic work in short slices, between which any executor can take the samples."""

from collections.abc import Callable, Iterator
import math
from time import monotonic

from rclpy.clock import Clock, ClockType
from rclpy.node import Node

# Seconds: after how much work the executor gets its turn, and how long that turn is.
_SLICE, _PAUSE = 0.0005, 0.002

# After a long turn, a slice takes this share of it. Else a flood of samples would starve the work.
_BUSY_SHARE = 0.1

# To cancel a timer instead could end a MultiThreadedExecutor that is just about to call it.
_NEVER = 86_400.0


class SlicedTimer:
    """A timer whose work comes in steps. Its clock is steady, so a paused simulation has it."""

    def __init__(self, node: Node, period: float, begin: Callable[[], Iterator[None]]) -> None:
        """
        Call `begin` now and in every period, and take the steps that it returns.

        If the steps of an earlier period are not over, they go on, and the new ones are left out.
        The first step is taken as soon as the node spins.
        """
        self._begin = begin
        self._steps: Iterator[None] | None = begin()
        self._paused_at = math.inf
        clock = Clock(clock_type=ClockType.STEADY_TIME)
        node.create_timer(period, self._start, clock=clock)
        self._pause = node.create_timer(_PAUSE, self._work, clock=clock)

    def start_soon(self) -> None:
        """Begin after the executor has had its turn, and not only in the next period."""
        if not self._steps:
            self._steps = self._begin()
            self._work_after(_PAUSE)

    def _start(self) -> None:
        steps = self._begin()
        self._steps = self._steps or steps
        self._work()

    def _work(self) -> None:
        now = monotonic()
        end = now + max(_SLICE, _BUSY_SHARE * (now - self._paused_at))
        for _ in self._steps or ():
            if monotonic() > end:
                self._paused_at = monotonic()
                self._work_after(_PAUSE)
                return
        self._steps, self._paused_at = None, math.inf
        self._work_after(_NEVER)

    def _work_after(self, seconds: float) -> None:
        self._pause.timer_period_ns = round(seconds * 1e9)
        self._pause.reset()
