"""One input, wired to the ROS graph."""

from collections.abc import Callable, Iterable
from concurrent.futures import Executor

from quat_euler_node.messages.readers import BytesReader
from quat_euler_node.messages.sample import Sample
from quat_euler_node.monitors.log import LogLine
from quat_euler_node.monitors.losses import LossMonitor
from quat_euler_node.monitors.monitor import Context
from quat_euler_node.pipeline.live import LiveInput
from quat_euler_node.problems import Code, Problem, State
from quat_euler_node.ros.inputs.context import NodeContext
from quat_euler_node.ros.inputs.log import UNNUMBERED, InputLog
from quat_euler_node.ros.inputs.matching import EndpointInfo, Matcher
from quat_euler_node.settings import Settings

# The publishers are looked up at once when nothing has come for these seconds and periods.
_QUIET_SECONDS, _QUIET_PERIODS = 0.3, 2

_ESTIMATE = (
    'an estimate, because the topic has had several publishers, and this rclpy does not say which '
    'one sent a message')


class Stream:
    """A live input and the subscriptions that feed it."""

    def __init__(
        self, shared: NodeContext, settings: Settings, sink: Callable[[Sample], None],
        latch: Callable[[], None] = lambda: None, keeps_evidence: bool = False,
        worker: Executor | None = None,
    ) -> None:
        """Hand each sample to `sink`, from the first `tick` on. Call `latch` if it is latched."""
        self._clock, self._tf = shared.clock, shared.trees.of(settings)
        self._sink, self._latch = sink, latch
        self._is_chain = bool(settings.parent_frame)
        if self._is_chain:
            sink = self._take_from_chain
        self.input = LiveInput(
            settings, sink, self._clock, self._tf.listener, keeps_evidence, worker,
            self._explain_silence)
        if self._is_chain:
            self.matcher = self._tf.dynamic
            self._matchers = [self._tf.dynamic, self._tf.static]
        else:
            self.matcher = Matcher(
                shared.node, settings, self.input.topic.feed, self._attach, self.input.guard)
            self._matchers = [self.matcher]
        self._losses = LossMonitor(settings, self.matcher.sequences.losses)
        self._log = InputLog(shared.survey, self.matcher, self.input)

    def tick(self, thorough: bool = True, others: Iterable[Problem] = ()) -> list[LogLine]:
        """Match the publishers and judge the input. Return what the log has yet to be told."""
        with self.input.guard:
            self._poll(thorough)
        context, problems = self._context(), [*self._clock.problems(), *others]
        with self.input.guard:
            problems += self._subscription_problems()
            problems += self._losses.problems(context)
        if self._is_chain or self.input.mount:
            problems += self._tf.guard.problems()
        self.input.review(context, problems)
        return self._log.news(self._clock.wall)

    def values(self) -> dict[str, object]:
        """Return the figures for /diagnostics, by their keys."""
        matcher = self.matcher
        values: dict[str, object] = {
            'topic': matcher.topic,
            'type': ', '.join(matcher.offered_types()),
            'qos': '',
            'publishers': len(matcher.publishers),
            **self.input.values(),
            **self._losses.values(),
            'lost counts': 'all',
            'stalls': self._clock.stalls,
            'longest stall (s)': f'{self._clock.longest_stall:.1f}',
        }
        if matcher.subscribed:
            values.update(type=matcher.subscribed.type, qos=matcher.subscribed.describe_qos())
        if not matcher.sequences.has_numbers:
            values['lost counts'] = UNNUMBERED
        elif matcher.sequences.is_estimate:
            values['lost counts'] = _ESTIMATE
        return values

    def _poll(self, thorough: bool) -> None:
        mount = self.input.mount
        if self._is_chain or mount:
            self._tf.poll(needs_dynamic=self._is_chain or bool(mount and mount.is_waiting))
        if not self._is_chain:
            self.matcher.poll(self._is_quiet(), thorough)

    def _attach(self, request: EndpointInfo, reader: BytesReader) -> None:
        self.input.topic.attach(reader)
        if request.latched:
            self._latch()

    def _take_from_chain(self, sample: Sample) -> None:
        if self.input.source.is_static:
            self._latch()
        self._sink(sample)

    def _is_quiet(self) -> bool:
        """Return whether samples are overdue, sooner than the input is called stale."""
        arrivals = self.input.arrivals
        if self.input.counts.samples != arrivals.count:
            return False
        limit = max(_QUIET_SECONDS, _QUIET_PERIODS * arrivals.period)
        return self._clock.is_paused or self._clock.time - arrivals.last > limit

    def _context(self) -> Context:
        matcher, layout = self.matcher, self.input.pipeline.layout
        is_matched = any(each.is_matched for each in self._matchers)
        if self._is_chain:
            return self._clock.context(None, is_matched, self.input.source.is_static)
        publishers: int | None = max(len(matcher.publishers), 1)
        if layout and layout.is_tf:  # TF has many publishers, which says nothing of any one link
            publishers = None
        is_latched = bool(matcher.subscribed and matcher.subscribed.latched)
        return self._clock.context(publishers, is_matched, is_latched)

    def _subscription_problems(self) -> list[Problem]:
        problems = [problem for matcher in self._matchers for problem in matcher.problems()]
        if len(self.matcher.publishers) > 1 and not self._is_chain:
            offers = sorted({offer.describe_qos() for offer in self.matcher.publishers.values()})
            if len(offers) > 1:
                problems.append(Problem(Code.MIXED_QOS, State.OK, (
                    f'Its publishers differ in QoS ({" and ".join(offers)}), so all are read at '
                    'the weakest.')))
        return problems

    def _explain_silence(self) -> Problem | None:
        """Look on /tf_static for a frame that never appears on /tf."""
        child = self.input.settings.child_frame
        if not child or self._is_chain or self.input.counts.samples:
            return None
        if self.matcher.topic == self._tf.dynamic.topic:
            self._tf.poll(needs_dynamic=False)
            link = self._tf.listener.buffer.links.get(child)
            if link and link.static:
                return Problem(Code.NAME_NOT_FOUND, State.MISCONFIGURED, (
                    f'{child} is not on this topic, but it is on {self._tf.static.topic}. Set '
                    'topic to that, or set parent_frame.'))
        return None
