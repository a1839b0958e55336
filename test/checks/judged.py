"""Putting a simulated run through the pipeline, as `check` and the node do."""

from types import SimpleNamespace

from sensor_msgs.msg import Imu

from quat_euler_node.messages.layout import Layout
from quat_euler_node.messages.readers import BytesReader
from quat_euler_node.messages.schema import from_class
from quat_euler_node.pipeline import Pipeline
from quat_euler_node.settings import Settings

SCHEMA = from_class(Imu)


def judged(run, **values):
    """Return the verdict, and the seconds at which the watch had doubts, with those."""
    settings = Settings().updated(values)
    pipeline = Pipeline(settings, lambda _: None, keeps_evidence=True)
    pipeline.attach(BytesReader(Layout(SCHEMA, settings), None))
    doubts, due = {}, 0
    for time, data in zip((run.times - run.times[0]).tolist(), run.messages(), strict=True):
        pipeline.feed(data)
        if time > due:
            due += 1
            if found := pipeline.review(time):
                doubts[due - 1] = found
    motion = pipeline.watch.motion
    motion.interrupt()
    verdict = motion.verdict()
    return SimpleNamespace(
        **vars(verdict), kinds={finding.kind for finding in verdict.findings}, doubts=doubts,
        mount=motion.levelling_mount(pipeline.aim.axes))
