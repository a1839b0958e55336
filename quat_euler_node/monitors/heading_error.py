"""A heading that leaves its gyro: by a slide, a freeze or a step. It is told at once."""

from collections.abc import Callable, Iterator, Mapping
import math

import numpy as np

from quat_euler_node.checks.imu import wording
from quat_euler_node.checks.imu.drift import HeadingSums, KnownGyro, Track, Trust
from quat_euler_node.checks.imu.jumps import Jump, JumpDetector
from quat_euler_node.checks.imu.sensors import SensorConfig
from quat_euler_node.checks.imu.stamps import SampleTimer
from quat_euler_node.checks.imu.vectors import length
from quat_euler_node.checks.imu.windows import (
    MAX_STEP_SECONDS,
    Samples,
    steps_between,
    window_edges,
)
from quat_euler_node.checks.series import DRIFT_DEG, DRIFT_SECONDS, Slide
from quat_euler_node.messages.batch import Batch
from quat_euler_node.messages.layout import Layout
from quat_euler_node.monitors.consistency import read_quaternions, sensor_config
from quat_euler_node.monitors.monitor import Context, Monitor
from quat_euler_node.problems import MOTION_FINDINGS, Code, Problem, State
from quat_euler_node.settings import AUTO, Settings

# A doubt lasts for at least this many seconds, so that it does not flicker at the limit.
HOLD_SECONDS = 8.0

# A step that brings the heading within this many degrees of its gyro has stepped back.
STEP_BACK_DEG = 10.0

_SETTING = 'max_heading_error_deg'


def heading_limit(settings: Settings) -> float:
    """Return the degrees by which the heading may leave its gyro. They may be infinite."""
    if not isinstance(settings.max_heading_error_deg, str):
        return settings.max_heading_error_deg
    if settings.max_heading_error_deg in (AUTO, '') and settings.check:
        return DRIFT_DEG
    return math.inf


def without_named_slides(problems: list[Problem]) -> list[Problem]:
    """Leave out the doubt about a slide, once another one names its cause."""
    if any(p.code is Code.FROZEN or (p.fix and p.code in MOTION_FINDINGS) for p in problems):
        return [problem for problem in problems if problem.code is not Code.DRIFT]
    return problems


class HeadingErrorMonitor(Monitor):
    """Keeps `max_heading_error_deg`, and reports jumps."""

    def __init__(self, settings: Settings, gyro: Callable[[], KnownGyro]) -> None:
        """Take what tells of the gyro, as far as it is known."""
        super().__init__(settings)
        self.jumped = 0.0  # the sum of the heading's jumps, in degrees
        self._gyro = gyro
        self._limit = heading_limit(settings)
        self._is_given = not isinstance(settings.max_heading_error_deg, str)
        self._timer = SampleTimer()
        self._layout: Layout | None = None
        self._config: SensorConfig | None = None
        self._jumps = JumpDetector(is_imu=False)
        self._sums: HeadingSums | None = None
        self._last: Samples | None = None
        self._model = KnownGyro().model
        self._now = 0.0  # by the samples, so that no doubt ends during a silence
        self._doubts: dict[Code, tuple[Problem, float]] = {}  # each with the time at which it ends
        self._worst = 0.0  # of the errors that broke the limit

    def observe(self, batch: Batch) -> None:
        """Compare the next samples."""
        if batch.layout is not self._layout:
            self._layout, self._config = batch.layout, sensor_config(batch, self.settings)
            self._jumps = JumpDetector(is_imu=bool(self._config and self._config.is_imu))
            self._sums = self._last = None
        if not self._config:
            return
        samples = Samples(
            self._timer.times(batch.stamps, batch.arrivals),
            read_quaternions(batch, self.settings), batch.angular_velocities, batch.accelerations)
        if self._last:
            samples = self._last.followed_by(samples)
        self._last, self._now = samples.select(slice(-1, None)), float(samples.times[-1])
        self._sums = self._sums or HeadingSums(self._config, keep_seconds=DRIFT_SECONDS)
        if len(samples) > 1:
            self._compare(samples, self._sums, self._gyro())

    def restart(self) -> None:
        """Expect no connection between the last sample and the next."""
        self._timer.restart()
        self._jumps.restart()
        self._last = None

    def forget_motion(self) -> None:
        """Forget the last minute, unless a limit was given."""
        if not self._is_given:
            self._clear()

    def reset(self) -> None:
        """Accept the present heading. A fault that still holds comes back."""
        self._clear()
        self._worst = 0.0

    def problems(self, context: Context) -> Iterator[Problem]:
        """Yield the doubts that have not ended."""
        for problem, end in self._doubts.values():
            if self._now < end:
                yield problem

    def values(self) -> Mapping[str, object]:
        """Return how often the quaternion has jumped."""
        return {'jumps': self._jumps.count}

    def _clear(self) -> None:
        self._doubts = {}
        if self._sums:
            self._sums.clear()

    def _compare(self, samples: Samples, sums: HeadingSums, gyro: KnownGyro) -> None:
        steps, edges = steps_between(samples), window_edges(samples.times)
        if edges[-1] != len(steps):
            edges = np.concatenate([edges, [len(steps)]])
        found = self._jumps.find(samples, steps, gyro.model.scale)
        sums.add(samples, steps, edges, found, gyro)
        if gyro.model is not self._model:  # so what the last one showed was wrong
            self._model = gyro.model
            self._doubts.pop(Code.DRIFT, None)
        if not sums.is_measured.any():
            return
        track = sums.track(gyro)
        is_step, jumps = found.is_skipped, found.jumps
        if gyro.trust is not Trust.NEVER and found.is_unexplained.any():
            # A driver that restarts leaves a gap, so there a turn is a jump if the gyro's rate
            # before and after does not explain it.
            is_step = found.is_unexplained
            in_gap = is_step & ~found.is_skipped & (steps.slot_seconds >= MAX_STEP_SECONDS)
            jumps = jumps + [
                Jump(self._now, angle, in_gap=True) for angle in length(steps.body_turn[in_gap])]
        if is_step.any():
            self._add_step(steps.world_turn[is_step].sum(axis=0) @ sums.up, track)
        for jump in jumps:
            self._note_jump(jump)
        if gyro.trust is not Trust.NEVER and track.heading_error_deg > self._limit:
            for end in range(max(len(track.heading) - len(edges) + 1, 0), len(track.heading)):
                self._look_back(track, end, gyro.trust)

    def _look_back(self, track: Track, end: int, trust: Trust) -> None:
        """Look for a point from which the heading has left the gyro by too much."""
        measure = track.excess
        if trust is Trust.AT_REST:
            measure = track.excess_at_rest
        slides, excess = measure(end, with_jumps=self._is_given or self._jumps.are_faults)
        is_too_much = excess > self._limit
        if not is_too_much.any():
            return
        times, start = track.heading.times, excess.argmax()
        slide = Slide(float(slides[start]), float(times[start]), float(times[end]))
        until = times[is_too_much.nonzero()[0][-1]] + DRIFT_SECONDS
        jumped = abs(track.jumps[end] - track.jumps[start])
        if self._is_given:
            self._break_limit(abs(slide.degrees), until)
        elif Code.JUMP in self._doubts and jumped > abs(slide.degrees) / 2:
            self._doubt(self._doubts[Code.JUMP][0], until)
        else:
            self._doubt(wording.leaving(slide), until)

    def _note_jump(self, jump: Jump) -> None:
        assert self._config
        until, degrees = jump.time + HOLD_SECONDS, math.degrees(jump.angle)
        if degrees > self._limit:
            until = jump.time + DRIFT_SECONDS
            if self._is_given:
                self._break_limit(degrees, until)
        if self.settings.check and self._jumps.are_faults:
            doubt = wording.jumped(jump.angle, self._jumps.count, self._config.is_imu)
            if jump.in_gap:
                doubt = wording.turned_in_gap(jump.angle)
            self._doubt(doubt, until)

    def _add_step(self, turn: float, track: Track) -> None:
        slid = track.difference.values[-1] - track.difference.values[0]
        # A step that ends a freeze or a slide puts the heading right.
        if abs(math.remainder(slid + math.degrees(turn), 360)) > STEP_BACK_DEG:
            self.jumped += math.degrees(turn)

    def _break_limit(self, degrees: float, until: float) -> None:
        self._worst = max(self._worst, degrees)
        self._doubt(Problem(Code.LIMIT, State.DOUBTFUL, (
            f'The heading has left its gyro by {degrees:,.0f}° within a minute, and {_SETTING} is '
            f'{self._limit:g} (the worst so far: {self._worst:,.0f}°). {wording.RUN_CHECK}'),
            limit=_SETTING), until)

    def _doubt(self, problem: Problem, until: float) -> None:
        _, earlier = self._doubts.get(problem.code, (problem, -math.inf))
        if earlier < self._now:
            earlier = self._now + HOLD_SECONDS
        self._doubts[problem.code] = problem, max(until, earlier)
