"""One input, wired from the graph to its readings."""

from collections.abc import Callable, Iterator
from time import monotonic

from rclpy.node import Node

from quat_euler_node.messages.layout import Stamp
from quat_euler_node.messages.readers import BytesReader
from quat_euler_node.messages.schema import format_path
from quat_euler_node.pipeline import Pipeline, Reading
from quat_euler_node.ros.inputs.graph import Survey
from quat_euler_node.ros.inputs.health import Facts, Fault, Health, State
from quat_euler_node.ros.inputs.matching import Matcher, Offer
from quat_euler_node.ros.inputs.notices import THROTTLE, News, Notice
from quat_euler_node.settings import Settings

# Seconds between calls of `Stream.tick`.
TICK = 0.2


class Stream:
    """A matcher, a pipeline and their health."""

    def __init__(
        self, node: Node, settings: Settings, sink: Callable[[Reading], None],
        before_subscribing: Callable[[Offer], None] = lambda _: None,
    ) -> None:
        """Hand each reading to `sink`, from the first `tick` on."""
        def attach(offer: Offer, reader: BytesReader) -> None:
            self.pipeline.attach(reader)
            before_subscribing(offer)

        self._node = node
        self.pipeline = Pipeline(settings, sink, self._now)
        self.matcher = Matcher(node, settings, self.pipeline.feed, attach)
        self.health = Health(monotonic())
        self._survey, self._news = Survey(node), News()

    def tick(self) -> list[Notice]:
        """Match the publishers, judge the input, and return what is news."""
        now, matcher, pipeline = monotonic(), self.matcher, self.pipeline
        matcher.poll(self.health.is_silent(pipeline.samples, now))
        faults = {
            cause.label: Fault(count, pipeline.describe_drops(cause))
            for cause, count in pipeline.dropped.items()}
        if matcher.lost:
            faults['lost'] = Fault(matcher.lost, (
                f'the middleware lost {matcher.lost:,} messages. Check the network, or raise the '
                "publisher's depth."))
        layout = pipeline.reader and pipeline.reader.layout
        is_absent = layout and layout.frames_seen and layout.child_frame not in layout.frames_seen
        facts = Facts(
            problem=matcher.problem, is_matched=bool(matcher.subscribed and matcher.publishers),
            is_latched=bool(matcher.subscribed and matcher.subscribed.latched),
            samples=pipeline.samples, converted=pipeline.converted, faults=faults,
            obstacle=layout.describe_frames() if layout and is_absent else '')
        self.health.update(facts, now)
        return [
            notice._replace(text=f'{matcher.topic}: {notice.text}')
            for notice in self._news.among(self._notices(facts, now), now)]

    def _now(self) -> Stamp:
        return divmod(self._node.get_clock().now().nanoseconds, 1_000_000_000)

    def _notices(self, facts: Facts, now: float) -> Iterator[Notice]:
        health, matcher, pipeline = self.health, self.matcher, self.pipeline
        if pipeline.reader and matcher.subscribed:
            field = format_path(pipeline.reader.layout.path) or '(the whole message)'
            yield Notice('match', (
                f'subscribed to {matcher.subscribed.type} ({matcher.subscribed.describe_qos()}), '
                f'field {field}, axes {pipeline.converter.settings.axes}'
            ), 'info', matcher.subscribed)
        offers = sorted({offer.describe_qos() for offer in matcher.publishers.values()})
        if len(offers) > 1:
            yield Notice('offers', (
                f'its publishers differ in QoS ({" and ".join(offers)}), so all are read at the '
                'weakest'))
        if health.state is State.MISCONFIGURED:
            yield Notice('problem', health.detail, 'error', health.detail)
        elif not facts.samples and (found := self._survey.describe(matcher.topic, now)):
            yield Notice('survey', found, version=found)
        if facts.samples and (health.state is State.STALE or not matcher.publishers):
            yield Notice('quiet', f'the input has stopped; {health.describe()}', throttle=THROTTLE)
        yield from (Notice(doubt, doubt) for doubt in pipeline.doubts())
        for subject, fault in facts.faults.items():
            yield Notice(subject, fault.text, version=fault.number, throttle=THROTTLE)
        if pipeline.off_length:
            yield Notice('length', pipeline.describe_off_length())
        if pipeline.restarts and pipeline.settings.wrap == 'continuous':
            yield Notice(
                'restarts', pipeline.describe_restarts(), 'warning', pipeline.restarts, THROTTLE)
