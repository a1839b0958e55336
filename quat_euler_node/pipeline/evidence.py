"""Gathering what `check` needs to know of one input, in the same way live and recorded."""

from collections.abc import Iterable, Sequence
from typing import Protocol

from quat_euler_node.checks.mount import axes_hints, mount_hints
from quat_euler_node.checks.references.combine import as_reference, combine
from quat_euler_node.checks.references.timelines import Heading, Reference
from quat_euler_node.checks.report import Comparison, Reason, Report
from quat_euler_node.core.conventions import NAMED
from quat_euler_node.frames.buffer import Buffer
from quat_euler_node.monitors.counts import DROPS
from quat_euler_node.monitors.status import History
from quat_euler_node.monitors.timelines import (
    FixRecorder,
    HeadingRecorder,
    PoseRecorder,
    TimingRecorder,
)
from quat_euler_node.pipeline.candidates import TopicType
from quat_euler_node.pipeline.input import Input
from quat_euler_node.pipeline.live import LiveInput
from quat_euler_node.problems import Code, Problem, State
from quat_euler_node.settings import Settings

# More invalid samples than this share of those after the first valid one are a finding.
MAX_INVALID_SHARE = 0.05


class Channel(Protocol):
    """One input of a feed. It keeps its evidence."""

    topic: str
    input: Input
    history: History

    def why_empty(self) -> str:
        """Say why it could not be read or has given no sample, if more is known than drops."""

    def static_tf(self) -> Buffer:
        """Return the static transforms, as far as they are known."""


class Feed(Protocol):
    """The topics on the ROS graph or in a recording. Ask for them before the first message."""

    def topics(self) -> Iterable[TopicType]:
        """Return the topics that have messages, or a publisher."""

    def add_input(self, settings: Settings) -> Channel:
        """Return an input that will be given its messages, or raise SettingError."""

    def add_fixes(self, topic: TopicType, recorder: FixRecorder) -> None:
        """Have a receiver's messages given to a recorder."""


class Evidence:
    """Keeps what one input gives, and makes its report."""

    def __init__(self, channel: Channel, source: str, keeps_heading: bool) -> None:
        """Start with nothing. `source` is its name in a parameter file, or blank."""
        self.channel, self.input, self.source = channel, channel.input, source
        self.name = channel.topic  # in a sentence
        settings = self.input.settings
        if source and (settings.child_frame or settings.field):  # one of several on its topic
            self.name = source
        self._poses, self.timing = PoseRecorder(settings), TimingRecorder(settings)
        self.input.pipeline.monitors += [self._poses, self.timing]
        self._heading: HeadingRecorder | None = None
        if keeps_heading and settings.convention in NAMED:
            self._heading = HeadingRecorder(settings)
            self.input.pipeline.monitors.append(self._heading)

    def heading(self) -> Heading | None:
        """Return the heading so far, if that is kept."""
        if not self._heading:
            return None
        settings, axes = self.input.settings, self.input.calibration.axes
        if settings.inverse or any(self.input.converter.settings.mount_rpy_deg):
            axes = ''
        return Heading(
            self.name, self._heading.timeline(), NAMED[settings.convention],
            settings.heading_offset_deg, settings.tare, axes)

    def reference(self, own: Report) -> Reference:
        """Return the heading for others to compare with. `own` is its own report."""
        assert self._heading, 'keeps_heading was set'
        return as_reference(self.channel.topic, self.name, self._heading.timeline(), own)

    def bugs(self) -> list[Problem]:
        """Return the errors in the checks themselves. After one, no verdict can be trusted."""
        return self.input.guard.problems()

    def why_unusable(self) -> str:
        """Say why there is nothing to judge, or return '' if there is something."""
        reason = self.channel.why_empty()
        if reason or self.input.counts.converted:
            return reason
        return ' '.join(['It has no valid sample.', *self._drops()])

    def own_report(self) -> Report:
        """Judge the input by its own gyro and gravity."""
        not_unit = [p for p in self.channel.history.problems() if p.code is Code.NOT_UNIT]
        if not_unit:  # what the gyro and gravity seem to show is only its effect
            return Report(not_unit, is_final=True)
        return self.input.consistency.report()

    def report(self, own: Report, against: Sequence[Comparison]) -> Report:
        """Return all that is known of the input so far."""
        problems = [p for p in self.channel.history.problems() if p not in own.findings]
        lateness = list(self._lateness())
        if lateness:
            problems = [problem for problem in problems if problem.code is not Code.LATE]
        report = combine(own, against, [*self._dropouts(), *lateness, *problems])
        report.topic, report.source = self.channel.topic, self.source
        report.timing = self.timing.summary(self.input.counts)
        status = self.input.status
        has_died = status.state.is_silent or any(
            problem.code is Code.NO_VALID_SAMPLE for problem in status.problems)
        if has_died and self.input.is_live:
            report.reasons[Reason.STOPPED] = f'At the end of the check it was {status.describe()}'
        return report

    def add_hints(self, report: Report) -> None:
        """Add the hints on axes and mount, which are too slow for a report that is not final."""
        source = self.input
        assert source.last, 'a sample has come'
        axes, view = source.calibration.axes, source.last.view
        hints = axes_hints(self._poses.poses, axes) or mount_hints(
            report.up_in_sensor, axes, source.converter.settings.mount_rpy_deg,
            view.sensor or view.frame, self.channel.static_tf())
        if hints and ('heading_offset_deg' in report.settings or report.hints):
            hints.append(
                'A mount can change the heading. So set the mount first, and then check the '
                'offset again.')
        report.hints += hints

    def _drops(self) -> list[str]:
        return [p.text for p in self.channel.history.problems() if p.code in DROPS]

    def _dropouts(self) -> Iterable[Problem]:
        counts = self.input.counts
        invalid = counts.dropped.total() - counts.dropped_at_start
        total = counts.converted - 1 + invalid
        if invalid and invalid > MAX_INVALID_SHARE * total:
            text = f'{invalid / total:.0%} of the samples after the first valid one are invalid:'
            yield Problem(Code.DROPOUTS, State.DROPPING, ' '.join([text, *self._drops()]))

    def _lateness(self) -> Iterable[Problem]:
        source, max_age = self.input, self.input.settings.max_age
        if isinstance(source, LiveInput) and source.age.worst and not isinstance(max_age, str):
            yield Problem(Code.LIMIT, State.LATE, (
                f'Samples were up to {source.age.worst:.2f} s old when they arrived, and max_age '
                f'is {max_age:g}.'), limit='max_age')
