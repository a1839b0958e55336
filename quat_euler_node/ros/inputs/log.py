"""All that the log is told about one input."""

from collections.abc import Iterator

from quat_euler_node.messages.schema import format_path
from quat_euler_node.monitors.log import LogLine, LogThrottle, log_lines
from quat_euler_node.pipeline.live import LiveInput
from quat_euler_node.problems import Code
from quat_euler_node.ros.inputs.graph import Survey
from quat_euler_node.ros.inputs.matching import EndpointInfo, Matcher

UNNUMBERED = (
    'messages come without sequence numbers here, so lost counts only what the middleware '
    "reports, and not what overflows the node's own queue")

# These are told once for the whole node.
_NODE_WIDE = Code.NODE_STALLED, Code.SIMULATION_PAUSED

# Before the first sample, a list of the topics that would do says more than these.
_NO_INPUT = Code.NO_PUBLISHER, Code.NO_SAMPLE_YET


class InputLog:
    """Turns the subscription and the status of one input into lines for the log."""

    def __init__(self, survey: Survey, matcher: Matcher, source: LiveInput) -> None:
        """Start with nothing told."""
        self._survey, self._matcher, self._input = survey, matcher, source
        self._throttle = LogThrottle()
        self._told_request: EndpointInfo | None = None
        self._label = matcher.topic
        settings = source.settings
        if settings.parent_frame:  # several chains may share one topic
            self._label += f' ({settings.child_frame} in {settings.parent_frame})'

    def news(self, now: float) -> list[LogLine]:
        """Return what has yet to be told."""
        lines = *self._about_the_subscription(), *self._about_the_status(now)
        return [
            line._replace(text=f'{self._label}: {line.text}')
            for line in self._throttle.select(lines, now)]

    def _about_the_subscription(self) -> Iterator[LogLine]:
        request, layout = self._matcher.subscribed, self._input.pipeline.layout
        if request and layout and request != self._told_request:
            self._told_request = request
            what = f'field {format_path(layout.path) or "(the whole message)"}'
            if self._input.settings.parent_frame:
                what = 'a chain'
            yield LogLine('subscribed', (
                f'subscribed to {request.type} ({request.describe_qos()}), {what}, '
                f'axes {self._input.calibration.axes}'), version=request)
        if not self._matcher.sequences.has_numbers:
            yield LogLine('unnumbered', UNNUMBERED)

    def _about_the_status(self, now: float) -> Iterator[LogLine]:
        problems = []
        for problem in self._input.status.problems:
            if problem.code in _NO_INPUT and not self._input.counts.samples:
                found = self._survey.describe(self._matcher.topic, now)
                if found:
                    yield LogLine('survey', found, 'warning', version=found)
            elif problem.code not in _NODE_WIDE:
                problems.append(problem)
        yield from log_lines(problems)
