"""Gathering what `check` needs to know of one input, in the same way live and recorded."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple, Protocol

from quat_euler_node.checks.mount import axes_hints, mount_hints
from quat_euler_node.checks.references.combine import combine, compare_all
from quat_euler_node.checks.references.timelines import Heading, Reference, ReferenceKind
from quat_euler_node.checks.report import Report
from quat_euler_node.core.conventions import NAMED
from quat_euler_node.frames.buffer import Buffer
from quat_euler_node.monitors.counts import Counts, DropMonitor
from quat_euler_node.monitors.monitor import Context
from quat_euler_node.monitors.timelines import (
    FixRecorder,
    HeadingRecorder,
    PoseRecorder,
    TrackRecorder,
)
from quat_euler_node.pipeline.candidates import Candidate, Candidates, TopicType
from quat_euler_node.pipeline.input import Input
from quat_euler_node.problems import Code, Problem
from quat_euler_node.settings import Settings


class Feed(Protocol):
    """An input and the topics beside it, on the ROS graph or in a recording."""

    @property
    def topic(self) -> str:
        """The name of the input's topic."""

    @property
    def input(self) -> Input:
        """The input. It keeps its evidence."""

    def topics(self) -> Iterable[TopicType]:
        """Return the topics that have messages, or a publisher."""

    def add_reference(self, settings: Settings) -> Input:
        """Return an input that will be given the messages of `settings.topic`."""

    def add_fixes(self, topic: TopicType, recorder: FixRecorder) -> None:
        """Have a receiver's messages given to a recorder."""

    def problems(self) -> list[Problem]:
        """Return every problem of the input that held at some time."""

    def static_tf(self) -> Buffer:
        """Return the static transforms, as far as they are known."""


class _Witness(NamedTuple):
    """A reference, and what keeps its samples."""

    candidate: Candidate
    recorder: HeadingRecorder | TrackRecorder | FixRecorder
    counts: Counts | None = None  # of another orientation topic

    def reference(self) -> Reference:
        return Reference(self.candidate.topic.name, self.candidate.kind, self.recorder.timeline())

    def why_unusable(self) -> str:
        """Say why it has given nothing, or return '' if it has given something."""
        if isinstance(self.recorder, FixRecorder):
            self.recorder.timeline()
            if self.recorder.messages and not self.recorder.valid:
                return (
                    f'None of its {self.recorder.messages:,} messages has a fix: their status '
                    'says so, or they hold no position.')
        elif self.counts and self.counts.dropped and not self.counts.converted:
            drops = DropMonitor(Settings(), self.counts).problems(Context(now=0.0))
            return ' '.join(['It has no valid sample.', *(drop.text for drop in drops)])
        return ''


class Evidence:
    """Keeps what a feed gives, and makes the report from it."""

    def __init__(self, feed: Feed, against: Sequence[str], keeps_heading: bool) -> None:
        """
        Ask the feed for the references. Do this before it gives its first message.

        :raise SettingError: for a reference that cannot serve, listing those that can.
        """
        self._feed, self._input = feed, feed.input
        self._heading: HeadingRecorder | None = None
        if (against or keeps_heading) and self._input.settings.convention in NAMED:
            self._heading = HeadingRecorder(self._input.settings)
            self._input.pipeline.monitors.append(self._heading)
        self._poses = PoseRecorder(self._input.settings)
        self._input.pipeline.monitors.append(self._poses)
        self._inputs = [self._input]
        self._witnesses = [self._follow(each) for each in self._candidates().choose(against)]

    def heading(self) -> Heading | None:
        """Return the input's heading so far, if that is kept."""
        if not self._heading:
            return None
        settings, axes = self._input.settings, self._input.calibration.axes
        if settings.inverse or any(self._input.converter.settings.mount_rpy_deg):
            axes = ''
        return Heading(
            self._feed.topic, self._heading.timeline(), NAMED[settings.convention],
            settings.heading_offset_deg, settings.tare, axes)

    def bugs(self) -> list[Problem]:
        """Return the errors in the checks themselves. After one, no verdict can be trusted."""
        return [problem for source in self._inputs for problem in source.guard.problems()]

    def report_so_far(self) -> Report:
        """Judge the input by itself, and by each reference."""
        own, heading, against = self._input.consistency.report(), self.heading(), []
        problems = self._feed.problems()
        not_unit = [problem for problem in problems if problem.code is Code.NOT_UNIT]
        if not_unit:  # what the gyro and gravity seem to show is only its effect
            own = Report(not_unit, is_final=True)
            problems = [problem for problem in problems if problem not in not_unit]
        if heading:
            references = [witness.reference() for witness in self._witnesses]
            against = compare_all(heading, references, own)
        return combine(own, against, problems)

    def report(self) -> Report:
        """
        Return the final report, with its hints. A sample must have come.

        :raise SettingError: for a reference whose messages are all invalid.
        """
        for witness in self._witnesses:
            reason = witness.why_unusable()
            if reason:
                raise self._candidates().refusal(witness.candidate.topic.name, reason)
        report, source = self.report_so_far(), self._input
        assert source.last, 'a sample has come'
        report.topic = self._feed.topic
        axes, view = source.calibration.axes, source.last.view
        report.hints = axes_hints(self._poses.poses, axes) or mount_hints(
            report.up_in_sensor, axes, source.converter.settings.mount_rpy_deg,
            view.sensor or view.frame, self._feed.static_tf())
        if report.hints and 'heading_offset_deg' in report.settings:
            report.hints.append(
                'A mount can change the heading. So set the mount first, and then check the '
                'offset again.')
        if not self._witnesses and source.settings.convention in NAMED:
            report.hints += self._candidates().hints()
        return report

    def _candidates(self) -> Candidates:
        return Candidates(self._feed.topics(), self._feed.topic, self._input.settings)

    def _follow(self, candidate: Candidate) -> _Witness:
        if candidate.kind is ReferenceKind.GNSS:
            fixes = FixRecorder()
            self._feed.add_fixes(candidate.topic, fixes)
            return _Witness(candidate, fixes)
        if candidate.kind is ReferenceKind.OWN_TRACK:
            track = TrackRecorder(self._input.settings)
            self._input.pipeline.monitors.append(track)
            return _Witness(candidate, track)
        # A localizer may be silent while the robot stands, which is no fault here.
        settings = Settings().updated(
            {'topic': candidate.topic.name, 'check': False, 'max_age': 'none'})
        source, heading = self._feed.add_reference(settings), HeadingRecorder(settings)
        source.pipeline.monitors.append(heading)
        self._inputs.append(source)
        return _Witness(candidate, heading, source.counts)
