"""Putting a simulated run through the check: as arrays, which is fast, or as messages."""

from dataclasses import dataclass
from types import SimpleNamespace

import numpy as np
from sensor_msgs.msg import Imu

from inputs import FakeClock, make_input
from motions import inverse
from quat_euler_node.checks.report import Report
from quat_euler_node.messages.schema import from_class
from quat_euler_node.monitors.consistency import ConsistencyMonitor
from quat_euler_node.monitors.heading_error import HeadingErrorMonitor, without_named_slides
from quat_euler_node.monitors.monitor import Context
from quat_euler_node.settings import Settings

SCHEMA = from_class(Imu)


@dataclass
class Judged:
    """The verdict, and the watch's doubts by the second at which it had them."""

    verdict: Report
    doubts: dict
    jumps: int

    @property
    def result(self):
        return self.verdict.verdict.value

    @property
    def kinds(self):
        return {finding.code.value for finding in self.verdict.findings}

    @property
    def settings(self):
        return self.verdict.settings

    @property
    def doubted(self):
        return {doubt.code.value for doubts in self.doubts.values() for doubt in doubts}

    @property
    def text(self):
        findings = [finding.text for finding in self.verdict.findings]
        return ' '.join([*findings, *self.verdict.evidence, *self.verdict.notes])


def as_read(run, fields_hold='xyzw', **settings):
    """Return the quaternions after fields_hold and inverse."""
    q = run.q[:, [fields_hold.index(part) for part in 'xyzw']]
    return inverse(q) if settings.get('inverse') else q


def judged(run, is_imu=True, has_stamps=True, period=4, **settings):
    """Feed the arrays of a run to both monitors, and ask them after each period."""
    roles = {'angular_velocity', *['acceleration'] * is_imu}
    given = Settings(**settings)
    layout = SimpleNamespace(roles=roles, holds=given.fields_hold, is_array=False)
    q = as_read(run, layout.holds)
    ends = SimpleNamespace(stamp=(0, 0), converter=SimpleNamespace(settings=given))
    stamps = np.round(run.times * 1e6).astype(int) * 1000 * has_stamps
    consistency = ConsistencyMonitor(given, keeps_evidence=True)
    monitors = consistency, HeadingErrorMonitor(given, lambda: consistency.gyro)
    times = np.maximum.accumulate(run.times - run.times[0])
    doubts, start = {}, 0
    for second in np.arange(period, times[-1] + period, period).round(3).tolist():
        rows = slice(start, start := np.searchsorted(times, second + 1e-6))
        batch = SimpleNamespace(
            layout=layout, axes=settings.get('axes', 'enu'), samples=[ends], last=ends,
            stamps=stamps[rows], arrivals=run.times[rows], quaternions=q[rows],
            angular_velocities=run.gyro[rows], accelerations=run.force[rows])
        problems = []
        for monitor in monitors if len(batch.stamps) else ():
            monitor.observe(batch)
            problems += monitor.problems(Context(second))
        if problems:
            doubts[second] = without_named_slides(problems)
    consistency.finish()
    return Judged(consistency.report(), doubts, monitors[1].values()['jumps'])


def judged_messages(run, stamps=None, **settings):
    """Feed a run to an input as Imu messages, which arrive at the run's times."""
    clock = FakeClock()
    source = make_input(SCHEMA, clock=clock, keeps_evidence=True, **settings)
    doubts, due = {}, 1
    for clock.time, data in zip(run.times.tolist(), run.messages(stamps), strict=True):
        source.topic.feed(data)
        if clock.time - run.times[0] > due:
            if found := source.review(Context(clock.time)).problems:
                doubts[due] = found
            due += 1
    source.finish()
    return Judged(source.consistency.report(), doubts, source.values()['jumps'])
