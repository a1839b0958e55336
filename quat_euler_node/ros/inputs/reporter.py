"""All that the log is told about one input."""

from collections.abc import Iterator

from quat_euler_node.messages.schema import format_path
from quat_euler_node.pipeline import Pipeline
from quat_euler_node.ros.inputs.graph import Survey
from quat_euler_node.ros.inputs.health import Facts, Health, State
from quat_euler_node.ros.inputs.matching import Matcher
from quat_euler_node.ros.inputs.notices import THROTTLE, News, Notice

UNNUMBERED = (
    'messages come without sequence numbers here, so lost counts only what the middleware '
    "reports, and not what overflows the node's own queue")


class Reporter:
    """Turn the state of one input into lines for the log."""

    def __init__(
        self, survey: Survey, matcher: Matcher, pipeline: Pipeline, health: Health,
    ) -> None:
        """Start with nothing said."""
        self._matcher, self._pipeline, self._health = matcher, pipeline, health
        self._survey, self._news = survey, News()

    def news(self, facts: Facts, now: float) -> list[Notice]:
        """Return what has yet to be said."""
        notices = *self._on_the_subscription(), *self._on_the_samples(facts, now)
        chain = self._pipeline.chain  # several may share one topic
        label = self._matcher.topic + (' ({} in {})'.format(*chain.ends) if chain else '')
        return [
            notice._replace(text=f'{label}: {notice.text}')
            for notice in self._news.among(notices, now)]

    def _on_the_subscription(self) -> Iterator[Notice]:
        matcher, pipeline = self._matcher, self._pipeline
        if pipeline.layout and matcher.subscribed:
            field = format_path(pipeline.layout.path) or '(the whole message)'
            what = 'a chain' if pipeline.chain else f'field {field}'
            yield Notice('match', (
                f'subscribed to {matcher.subscribed.type} ({matcher.subscribed.describe_qos()}), '
                f'{what}, axes {pipeline.aim.axes}'), 'info', matcher.subscribed)
        offers = sorted({offer.describe_qos() for offer in matcher.publishers.values()})
        if len(offers) > 1 and not pipeline.chain:
            yield Notice('offers', (
                f'its publishers differ in QoS ({" and ".join(offers)}), so all are read at the '
                'weakest'))
        if not matcher.arrivals.has_numbers:
            yield Notice('numbers', UNNUMBERED, 'info')

    def _on_the_samples(self, facts: Facts, now: float) -> Iterator[Notice]:
        health, pipeline = self._health, self._pipeline
        if problem := health.states.get(State.MISCONFIGURED):
            yield Notice('problem', problem, 'error', problem, THROTTLE)
        elif health.is_overdue and (awaited := health.states.get(State.WAITING)):
            yield Notice('awaited', awaited, version=awaited, throttle=THROTTLE)
        elif not facts.samples and (
                not facts.is_matched or (health.is_overdue and not facts.obstacle())):
            if found := self._survey.describe(self._matcher.topic, now):
                yield Notice('survey', found, version=found)
        if facts.samples and (health.state is State.STALE or not facts.is_matched):
            yield Notice('quiet', f'the input has stopped; {health.describe()}', throttle=THROTTLE)
        for subject, text in facts.doubts.items():
            yield Notice(subject, f'doubtful: {text}', throttle=THROTTLE)
        yield from (Notice(subject, text) for subject, text in pipeline.remarks())
        for cause, fault in facts.faults.items():
            yield Notice(cause, fault.text, version=fault.number, throttle=THROTTLE)
