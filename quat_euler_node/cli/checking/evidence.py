"""All that `check` has gathered about one input, live or from a recording."""

from dataclasses import dataclass, field

from quat_euler_node.checks.mount import StaticLink
from quat_euler_node.checks.references.results import Heading, Reference
from quat_euler_node.cli.checking.candidates import Candidate, Candidates
from quat_euler_node.core.conventions import NAMED
from quat_euler_node.messages.batch import Batch
from quat_euler_node.monitors.counts import Counts, DropMonitor
from quat_euler_node.monitors.monitor import Context, Monitor
from quat_euler_node.monitors.timelines import FixRecorder, HeadingRecorder, TrackRecorder
from quat_euler_node.pipeline.input import Input
from quat_euler_node.problems import Problem
from quat_euler_node.settings import Settings


@dataclass
class Witness:
    """A reference, and what keeps its samples."""

    candidate: Candidate
    recorder: HeadingRecorder | TrackRecorder | FixRecorder
    counts: Counts | None = None  # of another orientation topic

    @property
    def topic(self) -> str:
        """The name of its topic."""
        return self.candidate.topic.name

    def reference(self) -> Reference:
        """Return what it has said so far."""
        return Reference(self.topic, self.candidate.kind, self.recorder.timeline())

    def why_unusable(self) -> str:
        """Say why it has given nothing, or return '' if it has given something."""
        if isinstance(self.recorder, FixRecorder):
            self.recorder.timeline()
            if self.recorder.messages and not self.recorder.valid:
                return (
                    f'None of its {self.recorder.messages:,} messages has a fix: their status is '
                    'negative, or they hold no position.')
        elif self.counts and self.counts.dropped and not self.counts.converted:
            drops = DropMonitor(Settings(), self.counts).problems(Context(now=0.0))
            return ' '.join(['It has no valid sample.', *(drop.text for drop in drops)])
        return ''


class Recorders(Monitor):
    """Keeps the heading and the track of the input that is checked, where they are wanted."""

    def __init__(self, settings: Settings, keeps_heading: bool) -> None:
        """Keep the heading if that is wanted, and if the convention has one."""
        super().__init__(settings)
        self.heading: HeadingRecorder | None = None
        self._track: TrackRecorder | None = None
        if keeps_heading and settings.convention in NAMED:
            self.heading = HeadingRecorder(settings)

    def keep_track(self, candidate: Candidate) -> Witness:
        """Keep the positions from now on, and return them as a reference."""
        self._track = TrackRecorder(self.settings)
        return Witness(candidate, self._track)

    def observe(self, batch: Batch) -> None:
        """Hand the samples on."""
        for recorder in self.heading, self._track:
            if recorder:
                recorder.observe(batch)


@dataclass
class Evidence:
    """An input that has been read, and its references."""

    topic: str
    input: Input
    recorders: Recorders
    candidates: Candidates
    witnesses: list[Witness] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)  # all that held at some time
    static_links: dict[str, StaticLink] = field(default_factory=dict)

    def heading(self) -> Heading | None:
        """Return the input's heading so far, if that is kept."""
        if not self.recorders.heading:
            return None
        settings = self.input.settings
        return Heading(
            self.topic, self.recorders.heading.timeline(), NAMED[settings.convention],
            settings.heading_offset_deg, settings.tare)

    def refuse_unusable(self) -> None:
        """Raise CommandError for a reference whose messages are all invalid."""
        for witness in self.witnesses:
            reason = witness.why_unusable()
            if reason:
                raise self.candidates.refusal(witness.topic, reason)
