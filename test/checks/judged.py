"""Putting a simulated run through the check: as arrays, which is fast, or as messages."""

from dataclasses import dataclass

import numpy as np
from sensor_msgs.msg import Imu

from inputs import FakeClock, make_input
from motions import inverse
from quat_euler_node.checks.imu.sensors import SensorConfig
from quat_euler_node.checks.imu.summary import summarize_run
from quat_euler_node.checks.imu.tracker import Tracker
from quat_euler_node.checks.imu.windows import Samples, Thinner
from quat_euler_node.checks.report import Report
from quat_euler_node.checks.series import TimeBase
from quat_euler_node.messages.schema import from_class
from quat_euler_node.monitors.monitor import Context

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


def judged(run, rates_from='gyro', time_base=TimeBase.STAMPS, **settings):
    """Feed the arrays of a run, four seconds at a time as the monitor does."""
    tracker = Tracker(SensorConfig(uses_gyro=rates_from == 'gyro', **settings), keeps_all=True)
    tracker.time_base = time_base
    samples = Samples(run.times, as_read(run, **settings), run.gyro, run.force)
    samples = samples.select(Thinner().keep(run.times))
    seconds = np.arange(4, run.times[-1] - run.times[0] + 4, 4)
    doubts, start = {}, 0
    for second, end in zip(
            seconds, np.searchsorted(samples.times, run.times[0] + seconds) + 1, strict=True):
        if len(block := samples.select(slice(start, end))):
            tracker.add(block)
        start = end
        if tracker.watch.doubts:
            doubts[int(second)] = tracker.watch.doubts
    tracker.digest()
    return Judged(summarize_run(tracker), doubts, tracker.jumps.count)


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
