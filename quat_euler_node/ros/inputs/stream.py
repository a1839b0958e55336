"""One input, wired from the graph to its readings."""

from collections.abc import Callable, Hashable

from rclpy.node import Node

from quat_euler_node.messages.layout import Stamp
from quat_euler_node.messages.readers import BytesReader
from quat_euler_node.pipeline import Pipeline, Reading
from quat_euler_node.ros.inputs.clock import Timekeeper
from quat_euler_node.ros.inputs.health import Facts, Fault, Health, State
from quat_euler_node.ros.inputs.matching import Matcher, Offer
from quat_euler_node.ros.inputs.notices import Notice
from quat_euler_node.ros.inputs.reporter import Reporter
from quat_euler_node.settings import Settings


class Stream:
    """A matcher, a pipeline and their health."""

    def __init__(
        self, node: Node, clock: Timekeeper, settings: Settings, sink: Callable[[Reading], None],
        latch: Callable[[], None] = lambda: None,
    ) -> None:
        """Hand each reading to `sink`, from the first `tick` on. Call `latch` if it is latched."""
        def attach(offer: Offer, reader: BytesReader) -> None:
            self.pipeline.attach(reader)
            if offer.latched:
                latch()

        def now() -> Stamp:
            return divmod(node.get_clock().now().nanoseconds, 1_000_000_000)

        self._clock = clock
        self.pipeline = Pipeline(settings, sink, now)
        self.matcher = Matcher(node, settings, self.pipeline.feed, attach)
        self.health = Health(clock)
        self._reporter = Reporter(node, self.matcher, self.pipeline, self.health)

    def tick(self, thorough: bool = True) -> list[Notice]:
        """Match the publishers, judge the input, and return what is news."""
        self.matcher.poll(self.health.is_silent(self.pipeline.samples), thorough)
        facts = self._facts()
        self.health.update(facts)
        return self._reporter.news(facts, self._clock.wall)

    def _facts(self) -> Facts:
        matcher, pipeline = self.matcher, self.pipeline
        faults: dict[Hashable, Fault] = {
            cause: Fault(count, pipeline.describe_drops(cause))
            for cause, count in pipeline.dropped.items()}
        for loss, count in matcher.arrivals.losses().items():
            faults[loss] = Fault(count, loss.value.format(count))
        layout = pipeline.reader.layout if pipeline.reader else None
        is_absent = layout and layout.frames_seen and layout.child_frame not in layout.frames_seen
        return Facts(
            problem=matcher.problem, is_matched=bool(matcher.subscribed and matcher.publishers),
            is_latched=bool(matcher.subscribed and matcher.subscribed.latched),
            samples=pipeline.samples, converted=pipeline.converted, faults=faults, doubts={},
            obstacle=(State.MISCONFIGURED, layout.describe_frames()) if layout and is_absent
            else None)
