"""An input whose samples come as they are sent, so that their timing is judged too."""

from collections.abc import Callable, Iterable
from concurrent.futures import Executor

from quat_euler_node.core.conventions import CODES
from quat_euler_node.frames.listener import TransformListener
from quat_euler_node.messages.sample import Sample
from quat_euler_node.monitors.age import AgeMonitor
from quat_euler_node.monitors.arrivals import GROUP_SECONDS, ArrivalHistory
from quat_euler_node.monitors.gaps import GapMonitor
from quat_euler_node.monitors.latch import Latch
from quat_euler_node.monitors.monitor import Context
from quat_euler_node.monitors.rate import RateMonitor
from quat_euler_node.monitors.silence import SilenceMonitor, ValidSampleMonitor
from quat_euler_node.monitors.status import Status
from quat_euler_node.pipeline.input import Input
from quat_euler_node.pipeline.pipeline import Clock
from quat_euler_node.problems import Problem, State
from quat_euler_node.settings import SettingError, Settings


class LiveInput(Input):
    """An input with the monitors of silence, gaps, rate and age. It can be tared and reset."""

    is_live = True

    def __init__(
        self, settings: Settings, sink: Callable[[Sample], None], clock: Clock,
        listener: TransformListener | None = None, keeps_evidence: bool = False,
        worker: Executor | None = None,
        explain: Callable[[], Problem | None] = lambda: None,
    ) -> None:
        """Take the same as an Input, and what may know of a reason for silence outside of it."""
        super().__init__(settings, sink, clock, listener, keeps_evidence, worker)
        self.arrivals = ArrivalHistory(settings)
        self.pipeline.on_drop = self.arrivals.add
        self.rate = RateMonitor(settings, self.arrivals)
        self.age = AgeMonitor(settings, self.source.explain_delay)
        self.pipeline.monitors += [self.arrivals, self.age]
        self._counter_monitors += [
            SilenceMonitor(settings, self.arrivals, lambda: explain() or self.explain_silence()),
            ValidSampleMonitor(settings, self.arrivals, lambda: self.pipeline.last),
            GapMonitor(settings, self.arrivals),
            self.rate,
        ]
        self.latch = Latch(stops=settings.on_fault == 'stop')

    @property
    def stays_silent(self) -> bool:
        """Whether the last review found that no sample comes, and none has come since."""
        return self.status.state.is_silent and self.arrivals.count == self.counts.samples

    def review(self, context: Context, others: Iterable[Problem] = ()) -> Status:
        """Ask all the monitors, and return the status with the faults that stay."""
        status = super().review(context, others)
        self.status = self.latch.follow(status)
        self.own_problems = [*self.own_problems, *self.status.problems[len(status.problems):]]
        return self.status

    def reset(self) -> None:
        """Accept the present heading, and clear the faults that stay."""
        super().reset()
        self.latch.clear()

    def tare(self) -> None:
        """
        Make the last sample's heading read the heading offset. This also resets.

        :raise SettingError: if there is no heading.
        """
        if self.settings.convention in CODES:
            raise SettingError(f'convention {self.settings.convention} has no heading')
        last = self.pipeline.last
        if not (last and self.last):
            raise SettingError('no sample has come')
        state = self.status.state
        # A newer sample makes a silence out of date, unless that may be a reference's.
        has_stopped = self.stays_silent or (self.relative and state.is_silent)
        only_drops_follow = self.arrivals.last - last.arrival > GROUP_SECONDS
        if (has_stopped and state is not State.PAUSED) or only_drops_follow:
            raise SettingError(f'its heading is not known now ({self.status.describe()})')
        self.reset()
        if self.relative:
            self.relative.tare()
        else:
            self.pipeline.tare(last.quaternion)

    def _catch_up(self, context: Context) -> None:
        if context.is_latched:
            self._refresh_latched()
        super()._catch_up(context)
        self.arrivals.update(context)
        self.is_held = context.is_latched and context.is_matched and not self.arrivals.is_stream

    def _refresh_latched(self) -> None:
        """Keep a latched output true after a tare, or a new mount or offset."""
        if self.arrivals.is_stream and not self.status.state.is_silent:
            return  # the next sample will do that
        if self.mount:
            self.mount.refresh()
        self.pipeline.refresh()
