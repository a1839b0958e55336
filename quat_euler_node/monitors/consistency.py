"""A sensor that contradicts itself."""

from collections.abc import Iterator

import numpy as np

from quat_euler_node.checks.judging import Subject
from quat_euler_node.checks.motion import Motion
from quat_euler_node.checks.readings import UPS
from quat_euler_node.checks.verdicts import Verdict
from quat_euler_node.checks.windows import STEP
from quat_euler_node.core.axes import axes_named
from quat_euler_node.messages.batch import Batch
from quat_euler_node.messages.layout import Layout
from quat_euler_node.monitors.monitor import Context, Monitor
from quat_euler_node.problems import Code, Problem, State
from quat_euler_node.settings import Settings


class ConsistencyMonitor(Monitor):
    """Compares the quaternion with the gyro and with gravity."""

    def __init__(self, settings: Settings, keeps_all: bool = False) -> None:
        """Start with nothing seen. `keeps_all` is needed for `verdict`."""
        super().__init__(settings)
        self._keeps_all = keeps_all
        self._layout: Layout | None = None
        self.motion: Motion | None = None
        self.has_motion = False
        self._due = -np.inf

    def observe(self, batch: Batch) -> None:
        """Thin the samples out, and add them to the evidence."""
        layout = batch.layout
        if layout is not self._layout or not self.motion:
            world = axes_named(batch.axes).letters[:3]
            x, y, z = ((letter == 'u') - (letter == 'd') for letter in world)
            self._layout, self.motion = layout, Motion(Subject(
                layout.holds, self.settings.inverse, [*UPS.values()].index((x, y, z)),
                layout.is_array, self.settings.rates_from == 'gyro'),
                'acceleration' in layout.roles, self._keeps_all)
            self.has_motion = bool({'angular_velocity', 'acceleration'} & layout.roles.keys())
        if not self.has_motion:
            return
        times = np.where(batch.stamps == 0, batch.arrivals, batch.stamps / 1e9)
        self.motion.is_well_timed &= bool(batch.stamps.all())
        kept = []
        for index, time in enumerate(times.tolist()):
            if time >= self._due or time < self._due - 2:
                kept.append(index)
                self._due = time + STEP
        if kept:
            few = batch.select(kept)
            for row in np.column_stack([
                    times[kept], few.quaternions, few.angular_velocities, few.accelerations,
            ]).tolist():
                self.motion.add(row)

    def restart(self) -> None:
        """Start new windows."""
        self._due = -np.inf
        self.finish()

    def finish(self) -> None:
        """Use all that has come."""
        if self.motion:
            self.motion.interrupt()

    def verdict(self) -> Verdict:
        """Return the verdict on all the samples."""
        assert self.motion, 'a sample has come'
        return self.motion.verdict()

    def problems(self, context: Context) -> Iterator[Problem]:
        """Yield the verdict on the latest motion, if that is a fault."""
        if self.motion and self.motion.alarm:
            alarm = self.motion.alarm
            kind = alarm.findings[0].kind if alarm.findings else 'unexplained'
            yield Problem(Code(kind), State.DOUBTFUL, alarm.describe())
