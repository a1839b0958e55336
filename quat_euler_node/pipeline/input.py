"""One input: its sources, its pipeline and its monitors."""

from collections.abc import Callable, Iterable
from concurrent.futures import Executor
from dataclasses import replace
import math

from quat_euler_node.core.quaternions import Triple
from quat_euler_node.frames.listener import TransformListener
from quat_euler_node.messages.sample import Sample
from quat_euler_node.monitors import limits, meaning, publishers, stuck
from quat_euler_node.monitors.background import BackgroundMonitor
from quat_euler_node.monitors.consistency import ConsistencyMonitor
from quat_euler_node.monitors.counts import DropMonitor, LengthMonitor, RestartMonitor
from quat_euler_node.monitors.heading_error import (
    HeadingErrorMonitor,
    heading_limit,
    without_named_slides,
)
from quat_euler_node.monitors.monitor import Context, Monitor
from quat_euler_node.monitors.status import Status
from quat_euler_node.monitors.zero import LostZeroMonitor
from quat_euler_node.pipeline.pipeline import Clock, Pipeline
from quat_euler_node.pipeline.rates import QuaternionRates
from quat_euler_node.pipeline.relative import RelativeSource
from quat_euler_node.pipeline.sources import Source, Take, TopicSource
from quat_euler_node.pipeline.tf_sources import ChainSource, MountSource
from quat_euler_node.problems import MOTION_FINDINGS, Code, Problem, State
from quat_euler_node.settings import NONE, Settings

# To add a warning, write a monitor and name it here. These run for every input.
MONITORS: tuple[type[Monitor], ...] = (
    RestartMonitor,
    meaning.FrameNameMonitor,
    meaning.NorthMonitor,
    meaning.HeadingVarianceMonitor,
    meaning.UnusedSettingMonitor,
)

# These run unless `check` is false, as does the ConsistencyMonitor.
CHECKS: tuple[type[Monitor], ...] = (
    publishers.AlternationMonitor,
    publishers.DuplicateMonitor,
    publishers.FrameChangeMonitor,
    stuck.StuckStampMonitor,
    stuck.StuckValuesMonitor,
)

# Each of these runs if its setting is a number.
LIMITS: dict[str, Callable[[Settings], Monitor]] = {
    'min_rate': limits.RateLimitMonitor,
    'max_tilt_deg': limits.TiltLimitMonitor,
    'max_stddev_deg': limits.StddevLimitMonitor,
}

# While one of these holds, what the motion seems to show is only its effect, and would mislead.
_ROOT_CAUSES = Code.ALTERNATING, Code.STAMP_STUCK, Code.VALUES_STUCK, Code.NOT_UNIT


class Input:
    """Converts the messages of one input, and knows its status. Live and recorded are alike."""

    is_live = False

    def __init__(
        self, settings: Settings, sink: Callable[[Sample], None], clock: Clock,
        listener: TransformListener | None = None, keeps_evidence: bool = False,
        worker: Executor | None = None,
    ) -> None:
        """
        Hand each sample to `sink`.

        :param listener: is needed for parent_frame and for body_frame.
        :param keeps_evidence: whether a verdict on all the samples will be wanted.
        :param worker: a thread for the one monitor that is slow. There is then no verdict.
        """
        self.status = Status()
        self.own_problems: list[Problem] = []  # of the last review, without a reference's
        self.is_held = False  # whether it is latched and slow, so that its last sample stays true
        self.relative: RelativeSource | None = None
        self._reference: Input | None = None
        self._sink = sink
        self._rates: QuaternionRates | None = None
        if settings.rates_from == 'quaternion':
            self._rates = QuaternionRates()
            sink = self._differentiate
        self.pipeline = pipeline = Pipeline(settings, sink, clock)
        self.calibration, self.counts = pipeline.calibration, pipeline.counts
        self.converter, self.guard = self.calibration.converter, pipeline.guard

        self.consistency = ConsistencyMonitor(settings, keeps_evidence)
        self.heading_error = HeadingErrorMonitor(settings, lambda: self.consistency.gyro)
        pipeline.monitors += [kind(settings) for kind in MONITORS]
        if settings.check:
            pipeline.monitors += [kind(settings) for kind in CHECKS]
        if settings.check or math.isfinite(heading_limit(settings)):
            if worker:
                pipeline.monitors.append(BackgroundMonitor(self.consistency, worker))
            else:
                pipeline.monitors.append(self.consistency)
            pipeline.monitors += [self.heading_error, LostZeroMonitor(
                settings, self._jumped, lambda: self.calibration.tare_deg is not None)]
        pipeline.monitors += [
            kind(settings) for name, kind in LIMITS.items() if getattr(settings, name) != NONE]
        if (keeps_evidence or not self.is_live) and not isinstance(settings.max_age, str):
            pipeline.monitors.append(limits.GapLimitMonitor(settings))
        pipeline.monitors.append(LengthMonitor(settings, self.counts))
        # The pipeline's monitors see the valid samples. These go by counters instead, and are
        # asked even before a valid sample has come.
        self._counter_monitors: list[Monitor] = [DropMonitor(settings, self.counts)]

        take: Take = pipeline.take
        self.mount: MountSource | None = None
        if listener and settings.body_frame:
            self.mount = MountSource(settings, pipeline, listener)
            take = self.mount.take
        self.topic = TopicSource(settings, pipeline, take)
        self.source: Source = self.topic
        if listener and settings.parent_frame:
            self.source = ChainSource(settings, pipeline, take, listener)
        self._sources: list[Source] = [source for source in (self.source, self.mount) if source]
        self._counter_monitors += self._sources

    @property
    def settings(self) -> Settings:
        """The settings as they were given."""
        return self.calibration.settings

    @property
    def last(self) -> Sample | None:
        """The last sample that was handed on."""
        return (self.relative or self.pipeline).last

    def follow(self, name: str, reference: 'Input', reference_name: str, owns: bool) -> None:
        """Report the angles as seen from another input. `build_inputs` calls this."""
        self._reference, self._rates = reference, QuaternionRates()
        self.relative = RelativeSource(
            self.pipeline, self._differentiate, name, reference, reference_name, owns)
        self.converter = self.relative.converter
        self._sources.append(self.relative)
        self.pipeline.monitors.append(self.relative)

    def reset(self) -> None:
        """Accept the present heading."""
        self.pipeline.flush()
        self.guard.clear()
        self.own_problems = [each for each in self.own_problems if not each.is_lost_zero]
        for monitor in self.pipeline.monitors:
            with self.guard:
                monitor.reset()

    def review(self, context: Context, others: Iterable[Problem] = ()) -> Status:
        """Ask all the monitors, and return the status with the problems that others found."""
        with self.guard:
            self._catch_up(context)
        monitors = self._counter_monitors
        if self.counts.converted:
            monitors = monitors + self.pipeline.monitors
        problems: list[Problem] = []
        for monitor in monitors:
            with self.guard:
                problems += monitor.problems(context)
        problems = self._without_effects(problems)
        if not self.settings.check:
            problems = [_as_note(problem) for problem in problems]
        problems += [*self.guard.problems(), *others]
        # A source and the monitor of silence may give the same reason.
        problems = [problem for n, problem in enumerate(problems) if problem not in problems[:n]]
        self.own_problems = problems
        if self.relative:
            problems = self.relative.combine(problems, context)
        self.status = Status(problems)
        return self.status

    def finish(self) -> None:
        """Take note that no more messages will come. Review once more after this."""
        self.pipeline.flush()
        for monitor in self._counter_monitors + self.pipeline.monitors:
            with self.guard:
                monitor.finish()

    def values(self) -> dict[str, object]:
        """Return the figures for /diagnostics, by their keys."""
        values: dict[str, object] = {'jumps': 0}
        for monitor in self._counter_monitors + self.pipeline.monitors:
            with self.guard:
                values.update(monitor.values())
        values['unanswered'] = sum(source.unanswered for source in self._sources)
        values['tare (deg)'] = 'none'
        if self.calibration.tare_deg is not None:
            values['tare (deg)'] = f'{round(self.calibration.tare_deg, 6) + 0.0:g}'
        values['at pole'] = str(self.last is not None and self.last.at_pole()).lower()
        return values

    def explain_silence(self) -> Problem | None:
        """Return why messages give no sample, if a source knows."""
        for source in self._sources:
            problem = source.explain_silence()
            if problem:
                return problem
        return None

    def rates(self, sample: Sample) -> Triple | None:
        """Return the time derivatives of the last sample's angles, if there are any."""
        return sample.rates(self.angular_velocity(sample))

    def angular_velocity(self, sample: Sample) -> Triple | None:
        """Return the last sample's, about the sensor's axes, from where rates_from says."""
        if self._rates is None:
            return sample.angular_velocity()
        if any(problem.code is Code.STAMPS for problem in self.status.problems):
            return None
        return self._rates.angular_velocity()

    def _catch_up(self, context: Context) -> None:
        """Bring the monitors up to date, before they are asked."""
        self.pipeline.flush()
        self.is_held = context.is_latched
        if self.relative:
            self.relative.catch_up()

    def _without_effects(self, problems: list[Problem]) -> list[Problem]:
        """Leave out the findings that a root cause explains, and learn nothing from that time."""
        if not any(problem.code in _ROOT_CAUSES for problem in (*problems, *self.own_problems)):
            return without_named_slides(problems)
        for monitor in self.pipeline.monitors:
            with self.guard:
                monitor.forget_motion()
        return [p for p in problems if p.code is Code.STAMPS or p.code not in MOTION_FINDINGS]

    def _jumped(self) -> float:
        """Return the degrees by which jumps, also a reference's, have moved the heading."""
        if self._reference:
            return self.heading_error.jumped - self._reference.heading_error.jumped
        return self.heading_error.jumped

    def _differentiate(self, sample: Sample) -> None:
        assert self._rates
        self._rates.add(sample)
        self._sink(sample)


def _as_note(problem: Problem) -> Problem:
    """Leave a doubt to the log, and out of the state."""
    if problem.state is State.DOUBTFUL and problem.code is not Code.LIMIT:
        return replace(problem, state=State.OK)
    return problem
