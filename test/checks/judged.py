"""Putting a simulated run through the pipeline, as `check` and the node do."""

from types import SimpleNamespace

from sensor_msgs.msg import Imu

from inputs import make_input
from quat_euler_node.messages.schema import from_class
from quat_euler_node.monitors.monitor import Context

SCHEMA = from_class(Imu)


def judged(run, **values):
    """Return the verdict, and the seconds at which the watch had doubts, with those."""
    source = make_input(SCHEMA, keeps_evidence=True, **values)
    doubts, due = {}, 0
    for time, data in zip((run.times - run.times[0]).tolist(), run.messages(), strict=True):
        source.topic.feed(data)
        if time > due:
            due += 1
            if found := source.review(Context(time)).problems:
                doubts[due - 1] = found
    source.finish()
    verdict = source.consistency.verdict()
    return SimpleNamespace(
        **vars(verdict), kinds={finding.kind for finding in verdict.findings}, doubts=doubts,
        mount=source.consistency.motion.levelling_mount(source.calibration.axes))
