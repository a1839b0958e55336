"""
Work that takes milliseconds, in a thread beside the one that publishes the angles.

A job gets only values that never change again, such as samples, so there are no locks.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import Executor, Future
from functools import partial

from quat_euler_node.messages.batch import Batch
from quat_euler_node.monitors.monitor import Context, Monitor, RecentEvent
from quat_euler_node.problems import Code, Problem, State

# So many calls may wait for the thread. That is ten seconds of an input of up to 2.5 kHz.
MAX_WAITING = 50


class Job:
    """Something that is done in the worker's thread again and again, but never twice at once."""

    def __init__(self, worker: Executor) -> None:
        """Start with nothing to do."""
        self._worker = worker
        self._future: Future[None] | None = None

    def try_start(self, function: Callable[[], None]) -> bool:
        """Start a call and return True, unless the last is not over. Raise what that raised."""
        if self._future:
            if not self._future.done():
                return False
            ended, self._future = self._future, None
            ended.result()
        self._future = self._worker.submit(function)
        return True


class BackgroundMonitor(Monitor):
    """Runs a monitor of samples in the worker's thread. Its answers come one review later."""

    def __init__(self, monitor: Monitor, worker: Executor) -> None:
        """Take a monitor that nothing else calls, and whose problems change only with samples."""
        super().__init__(monitor.settings)
        self._monitor, self._job = monitor, Job(worker)
        self._waiting: list[Callable[[], None]] = []
        self._problems: Sequence[Problem] = ()
        self._values = monitor.values()
        self._overflows = 0
        self._event = RecentEvent(RecentEvent.LONG)

    def observe(self, batch: Batch) -> None:
        """Keep the samples for the thread."""
        self._defer(partial(self._monitor.observe, batch))

    def restart(self) -> None:
        """Pass this on, in its place among the samples."""
        self._defer(self._monitor.restart)

    def forget_motion(self) -> None:
        """Pass this on, in its place among the samples."""
        self._defer(self._monitor.forget_motion)

    def reset(self) -> None:
        """Pass this on, in its place among the samples."""
        self._defer(self._monitor.reset)

    def problems(self, context: Context) -> Iterator[Problem]:
        """Yield the monitor's latest problems, and hand it what has come since."""
        yield from self._problems
        if self._event.is_recent(self._overflows, context.wall):
            yield Problem(Code.CHECK_BEHIND, State.DOUBTFUL, (
                'The check against the gyro and gravity is too far behind, and has left samples '
                'out. Give the node more CPU or fewer sources, or set check to false.'))
        if self._waiting and self._job.try_start(partial(self._run, self._waiting, context)):
            self._waiting = []

    def values(self) -> Mapping[str, object]:
        """Return the monitor's latest figures."""
        return self._values

    def _defer(self, call: Callable[[], None]) -> None:
        if len(self._waiting) >= MAX_WAITING:
            self._waiting = [self._monitor.restart]
            self._overflows += 1
        self._waiting.append(call)

    def _run(self, calls: Sequence[Callable[[], None]], context: Context) -> None:
        for call in calls:
            call()
        self._problems = list(self._monitor.problems(context))
        self._values = self._monitor.values()
