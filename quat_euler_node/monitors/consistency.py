"""A sensor that contradicts itself."""

from collections.abc import Iterator, Mapping
import math

import numpy as np

from quat_euler_node.checks.imu.sensors import SensorConfig
from quat_euler_node.checks.imu.stamps import SECOND, StampChecker, never_advance
from quat_euler_node.checks.imu.summary import summarize_run
from quat_euler_node.checks.imu.tracker import BLOCK_WINDOWS, Tracker
from quat_euler_node.checks.imu.windows import WINDOW_SECONDS, Samples, Thinner
from quat_euler_node.checks.imu.wording import NO_GYRO
from quat_euler_node.checks.report import Reason, Report
from quat_euler_node.checks.series import TimeBase
from quat_euler_node.messages.batch import Batch
from quat_euler_node.messages.sample import Sample
from quat_euler_node.monitors.monitor import Context, Monitor
from quat_euler_node.problems import Problem
from quat_euler_node.settings import Settings

# Batches wait until they cover nearly a block, or hold this many samples.
MAX_WAIT_SECONDS = (BLOCK_WINDOWS - 1) * WINDOW_SECONDS
MAX_WAITING_SAMPLES = 1000

_CONJUGATE = np.array([-1.0, -1.0, -1.0, 1.0])


class ConsistencyMonitor(Monitor):
    """Compares the quaternion with the gyro and with gravity, and checks the stamps."""

    def __init__(self, settings: Settings, keeps_evidence: bool = False) -> None:
        """Start with nothing seen. `keeps_evidence` is needed for `report`."""
        super().__init__(settings)
        self._keeps_evidence = keeps_evidence
        self._stamps = StampChecker()
        self._first_stamp_problem: Problem | None = None
        self._first: Sample | None = None
        self._last: Batch | None = None
        self._tracker: Tracker | None = None  # none for a type with nothing to compare
        self._earlier_jumps = 0
        self._waiting: list[Batch] = []
        self._waiting_samples = 0
        self._thinner = Thinner()

    def observe(self, batch: Batch) -> None:
        """Check the stamps, and collect the samples until there are enough to work on."""
        if not self._last or batch.layout is not self._last.layout:
            self._start(batch)
        self._last = batch
        self._stamps.observe(batch.stamps)
        self._first_stamp_problem = self._first_stamp_problem or self._stamps.problem
        if not self._tracker:
            return
        self._waiting.append(batch)
        self._waiting_samples += len(batch)
        first, last = self._waiting[0].samples[0], batch.last
        by_stamps = last.stamp[0] - first.stamp[0] + (last.stamp[1] - first.stamp[1]) / SECOND
        seconds = max(by_stamps, last.arrival - first.arrival)
        if seconds >= MAX_WAIT_SECONDS or self._waiting_samples >= MAX_WAITING_SAMPLES:
            self._hand_over()

    def restart(self) -> None:
        """Use what has come, and start a new series."""
        self._hand_over()
        self._start_a_new_series()

    def finish(self) -> None:
        """Use all that has come."""
        self._hand_over()
        if self._tracker:
            self._tracker.digest()

    def forget_motion(self) -> None:
        """Start afresh, because the latest samples were not one sensor's measurements."""
        if self._tracker and not self._keeps_evidence:  # a verdict is on all that happened
            self._earlier_jumps += self._tracker.jumps.count
            self._tracker = self._last = None

    def problems(self, context: Context) -> Iterator[Problem]:
        """Yield the doubts about the stamps and about the latest motion."""
        if self._stamps.problem:
            yield self._stamps.problem
        if self._tracker:
            yield from self._tracker.watch.doubts

    def values(self) -> Mapping[str, object]:
        """Return how often the quaternion has jumped."""
        if not self._tracker:
            return {'jumps': self._earlier_jumps}
        return {'jumps': self._earlier_jumps + self._tracker.jumps.count}

    def report(self) -> Report:
        """Return the verdict on all the samples. Before `finish` it lacks the last seconds."""
        assert self._keeps_evidence, 'keeps_evidence was not set'
        if self._tracker:
            verdict = summarize_run(self._tracker)
        else:
            verdict = Report(reasons={Reason.NO_GYRO: NO_GYRO}, is_final=True)
        problem = self._first_stamp_problem
        if self._first and self._last:
            problem = problem or never_advance(self._first, self._last.last)
        if problem:
            verdict.findings.insert(0, problem)
            verdict.reasons.pop(Reason.TOO_LITTLE_MOTION, None)  # the times may be to blame
        return verdict

    def _start(self, batch: Batch) -> None:
        """Start again with a new message type."""
        layout, self._first = batch.layout, batch.samples[0]
        self._tracker, self._waiting, self._waiting_samples = None, [], 0
        self._thinner = Thinner()
        if 'angular_velocity' in layout.roles or 'acceleration' in layout.roles:
            config = SensorConfig(
                layout.holds, self.settings.inverse, batch.axes,
                batch.last.converter.settings.mount_rpy_deg, layout.is_array,
                is_imu='acceleration' in layout.roles,
                uses_gyro=self.settings.rates_from == 'gyro')
            self._tracker = Tracker(config, self._keeps_evidence)

    def _start_a_new_series(self) -> None:
        self._thinner = Thinner()
        if self._tracker:
            self._tracker.restart()

    def _hand_over(self) -> None:
        """Thin out the samples that wait, and add them to the motion."""
        if not (self._waiting and self._tracker):
            return
        batches, self._waiting, self._waiting_samples = self._waiting, [], 0
        samples = [sample for batch in batches for sample in batch.samples]
        waiting = Batch(samples, batches[0].layout, batches[0].axes)
        stamps = np.concatenate([batch.stamps for batch in batches])

        # A few zero stamps among true ones are left out. If most are zero, arrivals have to do.
        if 2 * np.count_nonzero(stamps) > len(stamps) and not self._stamps.problem:
            time_base, times = TimeBase.STAMPS, np.where(stamps == 0, -math.inf, stamps / SECOND)
        else:
            time_base, times = TimeBase.ARRIVALS, waiting.arrivals
        if time_base is not self._tracker.time_base:
            self._start_a_new_series()
            self._tracker.time_base = time_base
        elif times.max() < self._thinner.latest - 1:
            self._start_a_new_series()  # the clock of the arrivals has jumped back

        kept = self._thinner.keep(times)
        if len(kept):
            self._tracker.add(self._read(waiting.select(kept.tolist()), times[kept]))

    def _read(self, batch: Batch, times: np.ndarray) -> Samples:
        quaternions = batch.quaternions
        if self.settings.inverse:
            quaternions = quaternions * _CONJUGATE
        return Samples(times, quaternions, batch.angular_velocities, batch.accelerations)
