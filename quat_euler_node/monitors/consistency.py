"""A sensor that contradicts itself."""

from collections.abc import Iterator

import numpy as np

from quat_euler_node.checks.imu.drift import KnownGyro
from quat_euler_node.checks.imu.sensors import SensorConfig
from quat_euler_node.checks.imu.stamps import SampleTimer, may_turn_out_wrong, never_advance
from quat_euler_node.checks.imu.summary import summarize_run
from quat_euler_node.checks.imu.tracker import Tracker
from quat_euler_node.checks.imu.windows import Samples
from quat_euler_node.checks.imu.wording import NO_GYRO
from quat_euler_node.checks.report import Reason, Report
from quat_euler_node.messages.batch import Batch
from quat_euler_node.messages.sample import Sample
from quat_euler_node.monitors.monitor import Context, Monitor
from quat_euler_node.problems import Problem
from quat_euler_node.settings import Settings

_CONJUGATE = np.array([-1.0, -1.0, -1.0, 1.0])


def sensor_config(batch: Batch, settings: Settings) -> SensorConfig | None:
    """Return how a batch is read, or None if its type has nothing to compare with."""
    layout = batch.layout
    if 'angular_velocity' not in layout.roles and 'acceleration' not in layout.roles:
        return None
    return SensorConfig(
        layout.holds, settings.inverse, batch.axes, batch.last.converter.settings.mount_rpy_deg,
        layout.is_array, is_imu='acceleration' in layout.roles,
        uses_gyro=settings.rates_from == 'gyro')


def read_quaternions(batch: Batch, settings: Settings) -> np.ndarray:
    """Return the quaternions after fields_hold and inverse."""
    if settings.inverse:
        return batch.quaternions * _CONJUGATE
    return batch.quaternions


class ConsistencyMonitor(Monitor):
    """Compares the quaternion with the gyro and with gravity, and checks the stamps."""

    def __init__(self, settings: Settings, keeps_evidence: bool = False) -> None:
        """Start with nothing seen. `keeps_evidence` is needed for `report`."""
        super().__init__(settings)
        self.gyro = KnownGyro()  # the one thing that another thread may read
        self._keeps_evidence = keeps_evidence
        self._timer = SampleTimer()
        self._first_stamp_problem: Problem | None = None
        self._first: Sample | None = None
        self._last: Batch | None = None
        self._tracker: Tracker | None = None
        self._now = 0.0

    def observe(self, batch: Batch) -> None:
        """Check the stamps, and hand the samples to the tracker."""
        if not self._last or batch.layout is not self._last.layout:
            self._start(batch)
        self._last = batch
        times = self._timer.times(batch.stamps, batch.arrivals)
        self._first_stamp_problem = self._first_stamp_problem or self._timer.checker.problem
        if self._tracker:
            self._tracker.time_base = self._timer.time_base
            self._tracker.add(Samples(
                times, read_quaternions(batch, self.settings), batch.angular_velocities,
                batch.accelerations))
            self.gyro = self._tracker.gyro

    def restart(self) -> None:
        """Use what has come, and start a new series."""
        self._timer.restart()
        if self._tracker:
            self._tracker.restart()

    def finish(self) -> None:
        """Use all that has come."""
        if self._tracker:
            self._tracker.digest()

    def forget_motion(self) -> None:
        """Start afresh, because the latest samples were not one sensor's measurements."""
        if self._tracker and not self._keeps_evidence:  # a report is on all that happened
            self._tracker = self._last = None

    def problems(self, context: Context) -> Iterator[Problem]:
        """Yield the doubts about the stamps and about the latest motion."""
        self._now = context.now
        if not self.settings.check:
            return  # it runs only to learn about the gyro
        if self._timer.checker.problem:
            yield self._timer.checker.problem
        if self._tracker and self._tracker.watch.doubt:
            yield self._tracker.watch.doubt

    def report(self) -> Report:
        """Return the report on all the samples. Before `finish` it lacks the last seconds."""
        assert self._keeps_evidence, 'keeps_evidence was not set'
        if self._tracker:
            report = summarize_run(self._tracker)
        else:
            report = Report(reasons={Reason.NO_GYRO: NO_GYRO}, is_final=True)
        problem = self._first_stamp_problem
        if self._first and self._last:
            problem = problem or never_advance(self._first, self._last.last)
            if not problem and may_turn_out_wrong(self._first, self._last.last, self._now):
                report.is_final = False
        if problem:
            report.findings.insert(0, problem)
            report.reasons.pop(Reason.TOO_LITTLE_MOTION, None)  # the times may be to blame
        return report

    def _start(self, batch: Batch) -> None:
        """Start again with a new message type."""
        self._first, self._tracker, self.gyro = batch.samples[0], None, KnownGyro()
        config = sensor_config(batch, self.settings)
        if config:
            self._tracker = Tracker(config, self._keeps_evidence)
