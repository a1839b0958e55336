"""The two checks: of one input against the references that are given, and of a whole robot."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from quat_euler_node.checks.references.combine import compare_all
from quat_euler_node.checks.references.robot import Sensor, cross_check
from quat_euler_node.checks.references.timelines import Reference, ReferenceKind
from quat_euler_node.checks.report import Reason, Report, RobotReport
from quat_euler_node.core.conventions import NAMED
from quat_euler_node.monitors.guard import Guard
from quat_euler_node.monitors.timelines import FixRecorder, TrackRecorder
from quat_euler_node.pipeline.candidates import Candidates, TopicType, receivers, sort_out
from quat_euler_node.pipeline.evidence import Evidence, Feed
from quat_euler_node.problems import Problem, State
from quat_euler_node.settings import NONE, SettingError, Settings

# A recorded input has stopped if it ends this many seconds, and longest gaps, before the others.
_STOP_SECONDS, _STOP_GAPS = 5.0, 3


class InputCheck:
    """One input, and its references."""

    def __init__(
        self, feed: Feed, name: str, sources: Mapping[str, Settings], against: Sequence[str],
        keeps_heading: bool,
    ) -> None:
        """
        Ask the feed for one of the sources, and for each source or topic in `against`.

        :raise SettingError: for a reference that cannot serve, listing those that can.
        """
        self._feed = feed
        self.checked = _follow(feed, name, sources[name], bool(against) or keeps_heading)
        self._witnesses: dict[str, Evidence | FixRecorder | TrackRecorder] = {}
        for word in against:
            self._add_witness(word, sources)

    def bugs(self) -> list[Problem]:
        """Return the errors in the checks themselves. After one, no verdict can be trusted."""
        inputs = [each for each in self._witnesses.values() if isinstance(each, Evidence)]
        return [bug for each in (self.checked, *inputs) for bug in each.bugs()]

    def report_so_far(self) -> Report:
        """Judge the input by itself, and by each reference."""
        own, heading, against = self.checked.own_report(), self.checked.heading(), []
        if heading:
            against = compare_all(heading, [*map(self._reference, self._witnesses)], own)
        return self.checked.report(own, against)

    def report(self) -> Report:
        """
        Return the final report, with its hints. A sample must have come.

        :raise SettingError: for a reference whose messages are all invalid.
        """
        for name, witness in self._witnesses.items():
            if isinstance(witness, TrackRecorder):
                continue
            has_messages = isinstance(witness, FixRecorder) or witness.input.counts.samples
            if has_messages and witness.why_unusable():
                raise self._candidates().refusal(name, witness.why_unusable())
        report = self.report_so_far()
        self.checked.add_hints(report)
        if not self._witnesses and self.checked.input.settings.convention in NAMED:
            report.suggestions = list(self._candidates().hints())
        return report

    def _candidates(self) -> Candidates:
        checked = self.checked
        return Candidates(self._feed.topics(), checked.channel.topic, checked.input.settings)

    def _add_witness(self, name: str, sources: Mapping[str, Settings]) -> None:
        if name == self.checked.source:
            name = self.checked.channel.topic
        elif name in sources:
            self._witnesses[name] = _follow(self._feed, name, _with_heading(sources[name]))
            return
        (topic, kind), = self._candidates().choose([name])
        if kind is ReferenceKind.GNSS:
            self._witnesses[name] = _receiver(self._feed, topic)
        elif kind is ReferenceKind.OWN_TRACK:
            self._witnesses[name] = track = TrackRecorder(self.checked.input.settings)
            self.checked.input.pipeline.monitors.append(track)
        else:  # a localizer may be silent while the robot stands, which is no fault here
            self._witnesses[name] = _follow(self._feed, '', Settings(topic=name, max_age=NONE))

    def _reference(self, name: str) -> Reference:
        witness = self._witnesses[name]
        if isinstance(witness, Evidence):
            return witness.reference(witness.own_report())
        if isinstance(witness, FixRecorder):
            return Reference(name, ReferenceKind.GNSS, witness.timeline())
        return Reference(name, ReferenceKind.OWN_TRACK, witness.timeline())


class RobotCheck:
    """Several inputs, of which each is a reference for the others, as every receiver is."""

    def __init__(
        self, feed: Feed, sources: Mapping[str, Settings], others: Settings | None,
    ) -> None:
        """Ask the feed for the sources and, if `others` are their settings, all other sensors."""
        topics = list(feed.topics())
        wanted, self._source_count = list(sources.items()), len(sources)
        self._left_out: dict[str, list[str]] = {}
        if others:
            taken = {settings.topic for settings in sources.values()}
            names, self._left_out = sort_out([t for t in topics if t.name not in taken], others)
            wanted += [('', replace(others, topic=name)) for name in names]
        if not wanted:
            raise SettingError(' '.join([
                'no topic holds the orientation of a sensor. If one is a plain array, give '
                '--order.',
                *RobotReport([], left_out=self._left_out).describe_left_out()]))
        self.inputs: list[Evidence | Report] = []  # a report for one that cannot be read
        for name, settings in wanted:
            try:
                self.inputs.append(_follow(feed, name, _with_heading(settings)))
            except SettingError as error:
                self.inputs.append(_unjudged(settings.topic, name, str(error).splitlines()[0]))
        self._receivers = {topic.name: _receiver(feed, topic) for topic in receivers(topics)}

    def report(self) -> RobotReport:
        """Return the final report."""
        sensors: dict[Evidence, Sensor] = {}
        reports: dict[Evidence, Report] = {}
        followed = [each for each in self.inputs if isinstance(each, Evidence)]
        for each in followed:
            if any(other.name == each.name for other in followed if other is not each):
                each.name = each.source or each.name
        for each in followed:
            guard, reason = Guard('A check of this input', State.DOUBTFUL), ''
            with guard:
                reason, own, heading = each.why_unusable(), each.own_report(), each.heading()
                if heading and not (reason or each.bugs()):
                    sensors[each] = Sensor(heading, each.reference(own), own)
            if each not in sensors:
                texts = [bug.text for bug in (*each.bugs(), *guard.problems())]
                reports[each] = _unjudged(each.channel.topic, each.source, [*texts, reason][0])

        courses = [
            Reference(name, ReferenceKind.GNSS, recorder.timeline())
            for name, recorder in self._receivers.items() if not recorder.why_unusable()]
        end = max((each.timing.last for each in sensors), default=0.0)
        for each, against in zip(sensors, cross_check([*sensors.values()], courses), strict=True):
            reports[each] = report = each.report(sensors[each].own, against)
            each.add_hints(report)
            _note_early_end(report, each, end)
        inputs = [reports[each] if isinstance(each, Evidence) else each for each in self.inputs]
        return RobotReport(inputs, self._source_count, self._left_out)


def _follow(feed: Feed, source: str, settings: Settings, keeps_heading: bool = True) -> Evidence:
    """Read a sensor itself, also if the node reports it relative to another."""
    channel = feed.add_input(replace(settings, check=True, relative_to='', on_fault='report'))
    return Evidence(channel, source, keeps_heading)


def _receiver(feed: Feed, topic: TopicType) -> FixRecorder:
    recorder = FixRecorder()
    feed.add_fixes(topic, recorder)
    return recorder


def _with_heading(settings: Settings) -> Settings:
    """Replace a four-letter code, which says only how the same rotation is reported."""
    if settings.convention in NAMED:
        return settings
    return replace(settings, convention=Settings.convention)


def _unjudged(topic: str, source: str, reason: str) -> Report:
    return Report(reasons={Reason.UNREADABLE: reason}, topic=topic, source=source)


def _note_early_end(report: Report, evidence: Evidence, end: float) -> None:
    """Do for a recording what a live input's status does."""
    source, seconds = evidence.input, end - evidence.timing.last
    if source.is_live or source.is_held or source.settings.max_age == NONE:
        return
    if seconds > max(_STOP_SECONDS, _STOP_GAPS * evidence.timing.longest):
        report.reasons[Reason.STOPPED] = (
            f'Its last valid sample came {seconds:,.0f} s before that of the other topics.')
