"""One input, wired from the graph to its readings."""

from collections.abc import Callable, Hashable, Mapping

from rclpy.node import Node

from quat_euler_node.messages.drops import Hindrance, Obstacle
from quat_euler_node.messages.layout import Stamp
from quat_euler_node.messages.readers import BytesReader
from quat_euler_node.pipeline import Pipeline, Reading
from quat_euler_node.ros.inputs.clock import Timekeeper
from quat_euler_node.ros.inputs.graph import Survey
from quat_euler_node.ros.inputs.health import Facts, Fault, Health
from quat_euler_node.ros.inputs.matching import Matcher, Offer
from quat_euler_node.ros.inputs.notices import Notice
from quat_euler_node.ros.inputs.reporter import Reporter
from quat_euler_node.ros.inputs.tf import TfInputs
from quat_euler_node.settings import Settings


class Commons:
    """What all the inputs of one node share."""

    def __init__(self, node: Node) -> None:
        """Start the clocks. Nothing is subscribed or searched until an input needs it."""
        self.node, self.clock, self.survey = node, Timekeeper(node), Survey(node)
        self.trees = TfInputs(node, self.clock)


class Stream:
    """A matcher, a pipeline and their health."""

    def __init__(
        self, commons: Commons, settings: Settings, sink: Callable[[Reading], None],
        latch: Callable[[], None] = lambda: None, keeps_evidence: bool = False,
    ) -> None:
        """Hand each reading to `sink`, from the first `tick` on. Call `latch` if it is latched."""
        def attach(offer: Offer, reader: BytesReader) -> None:
            self.pipeline.attach(reader)
            if offer.latched:
                latch()

        def latch_if_static(reading: Reading) -> None:
            if self.pipeline.chain and self.pipeline.chain.is_static:
                latch()
            sink(reading)

        def now() -> Stamp:
            return divmod(node.get_clock().now().nanoseconds, 1_000_000_000)

        node, self._clock, self._tf = commons.node, commons.clock, commons.trees.of(settings)
        self.pipeline = Pipeline(
            settings, latch_if_static if settings.parent_frame else sink, now, self._tf.feed,
            keeps_evidence)
        self.matcher = self._tf.moving if settings.parent_frame else Matcher(
            node, settings, self.pipeline.feed, attach)
        self.health = Health(self._clock)
        self._reporter = Reporter(commons.survey, self.matcher, self.pipeline, self.health)
        self.doubts: Mapping[str, str] = {}
        self._unanswered_at_first: int | None = None

    def tick(self, thorough: bool = True) -> list[Notice]:
        """Match the publishers, judge the input, and return what is news."""
        pipeline = self.pipeline
        if pipeline.chain or pipeline.mount:
            self._tf.poll(bool(pipeline.chain or (pipeline.mount and pipeline.mount.is_awaited)))
        if not pipeline.chain:
            self.matcher.poll(self.health.is_silent(pipeline.samples), thorough)
        facts = self._facts()
        self.doubts = facts.doubts
        if facts.is_latched:
            pipeline.retry()
        self.health.update(facts)
        return self._reporter.news(facts, self._clock.wall)

    def _facts(self) -> Facts:
        pipeline, chain, matcher = self.pipeline, self.pipeline.chain, self.matcher
        matchers = [matcher, self._tf.static] if chain else [matcher]
        is_edge = bool(pipeline.layout and pipeline.layout.is_tf)
        if pipeline.watch:  # TF always has many publishers, which says nothing of any one link
            pipeline.watch.expect(None if chain or is_edge else len(matcher.publishers) or 1)
        may_stand_still = self.health.is_static or self._clock.stands_still
        return Facts(
            problem=' '.join(filter(None, (each.problem for each in matchers))),
            is_matched=any(each.subscribed and each.publishers for each in matchers),
            is_latched=chain.is_static if chain else bool(
                matcher.subscribed and matcher.subscribed.latched),
            samples=pipeline.samples, converted=pipeline.converted, faults=self._faults(),
            doubts=dict(pipeline.review(self._clock.wall, may_stand_still)),
            obstacle=self._obstacle)

    def _faults(self) -> dict[Hashable, Fault]:
        pipeline = self.pipeline
        faults: dict[Hashable, Fault] = {
            cause: Fault(count, pipeline.describe_drops(cause))
            for cause, count in pipeline.dropped.items()}
        for loss, count in self.matcher.arrivals.losses().items():
            faults[loss] = Fault(count, loss.value.format(count))
        # That TF has no answer for the very first samples is how every robot starts.
        if pipeline.converted and self._unanswered_at_first is None:
            self._unanswered_at_first = pipeline.unanswered
        if pipeline.converted and pipeline.unanswered != self._unanswered_at_first:
            faults['unanswered'] = Fault(pipeline.unanswered, pipeline.describe_unanswered())
        return faults

    def _obstacle(self) -> Obstacle | None:
        pipeline, child = self.pipeline, self.pipeline.settings.child_frame
        is_never_seen = child and not (pipeline.samples or pipeline.chain)
        if is_never_seen and self.matcher.topic == self._tf.moving.topic:
            self._tf.poll(needs_moving=False)
            if (link := self._tf.feed.tree.links.get(child)) and link.static:
                return Obstacle(Hindrance.WRONG, (
                    f'{child} is not on this topic, but it is on {self._tf.static.topic}. Set '
                    'topic to that, or set parent_frame.'))
        return pipeline.obstacle()
