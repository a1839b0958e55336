"""Gathering the evidence for `check` from live topics. Import this inside `ros_context`."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
import sys
from time import monotonic, sleep

from quat_euler_node.checks.references.results import Kind, Outcome, Result
from quat_euler_node.checks.references.together import judge_all
from quat_euler_node.cli.checking.candidates import Candidate, Candidates, Topic, topic_names
from quat_euler_node.cli.checking.evidence import Evidence, Recorders, Witness
from quat_euler_node.cli.listening import DISCOVERY_SECONDS, Listener
from quat_euler_node.cli.options import CommandError
from quat_euler_node.cli.readout import Readout
from quat_euler_node.messages.fixes import FixReader
from quat_euler_node.messages.schema import from_class, load_class
from quat_euler_node.monitors.status import History
from quat_euler_node.monitors.timelines import FixRecorder, HeadingRecorder
from quat_euler_node.ros.inputs.graph import published_topics
from quat_euler_node.ros.runtime.endpoints import qos_profile, subscribe
from quat_euler_node.ros.runtime.process import StopSignals
from quat_euler_node.settings import SettingError, Settings

# Seconds between two looks at whether the verdict stands.
_JUDGING_PERIOD = 1.0

# An offset from the course that is this certain is not worth more driving.
_FINAL_UNCERTAINTY_DEG = 3.0


def gather(
    signals: StopSignals, topic: str | None, settings: Settings, against: Sequence[str],
    keeps_heading: bool, seconds: float,
) -> Evidence:
    """Listen to an input and its references until the verdict stands, or the time is up."""
    listener = Listener('check', signals)
    if not (topic or settings.parent_frame):
        topic = listener.only_topic()
    (checked,) = topic_names([topic or '/tf'])
    published = []
    if against:
        _wait_for_references(listener, signals, against, checked, settings)
        published = published_topics(listener.node)
    candidates = Candidates(_topics(published), checked, settings)
    try:
        chosen = candidates.choose(against)
    except CommandError:
        listener.node.destroy_node()
        raise
    settings = settings.updated({'topic': topic or ''})
    session = _Session(listener, Recorders(settings, keeps_heading), candidates)
    for candidate in chosen:
        session.add_reference(candidate)
    return session.run(seconds)


def _wait_for_references(
    listener: Listener, signals: StopSignals, against: Sequence[str], checked: str,
    settings: Settings,
) -> None:
    """Return once all can serve, or once discovery has found the topics to offer instead."""
    end = monotonic() + DISCOVERY_SECONDS
    while monotonic() < end and not signals.received():
        wanted = [topic for topic in published_topics(listener.node) if topic[0] in against]
        if len(Candidates(_topics(wanted), checked, settings).usable) == len(against):
            return
        sleep(0.1)


class _Session:
    """The subscriptions of one check."""

    def __init__(self, listener: Listener, recorders: Recorders, candidates: Candidates) -> None:
        self._listener = listener
        stream = listener.stream(
            recorders.settings, keeps_evidence=True, extra_monitors=[recorders])
        self._streams = [stream]
        self.evidence = Evidence(stream.matcher.topic, stream.input, recorders, candidates)
        self._history = History()
        self._readout = Readout(period=2.0, file=sys.stderr)
        self._published: list[tuple[str, str]] = []
        self._next_judgement = 0.0

    def add_reference(self, candidate: Candidate) -> None:
        if candidate.kind is Kind.OWN_TRACK:
            self.evidence.witnesses.append(self.evidence.recorders.keep_track(candidate))
        elif candidate.kind is Kind.GNSS:
            self.evidence.witnesses.append(self._listen_to_fixes(candidate))
        else:
            self.evidence.witnesses.append(self._listen_to_headings(candidate))

    def run(self, seconds: float) -> Evidence:
        evidence = self.evidence
        with self._readout:
            self._listener.run(self._tick, seconds)
        if not evidence.input.counts.converted:
            status = evidence.input.status.describe()
            raise CommandError(f'{evidence.topic} gave no sample: {status}')
        for stream in self._streams:
            stream.input.finish()
        evidence.problems = self._history.problems()
        topics = _topics(self._published)
        evidence.candidates = Candidates(topics, evidence.topic, evidence.input.settings)
        return evidence

    def _listen_to_headings(self, candidate: Candidate) -> Witness:
        # A localizer may be silent while the robot stands, which is no fault here.
        settings = Settings().updated(
            {'topic': candidate.topic.name, 'check': False, 'max_age': 'none'})
        recorder = HeadingRecorder(settings)
        stream = self._listener.stream(settings, extra_monitors=[recorder])
        self._streams.append(stream)
        return Witness(candidate, recorder, stream.input.counts)

    def _listen_to_fixes(self, candidate: Candidate) -> Witness:
        topic, clock = candidate.topic, self._listener.shared.clock
        assert topic.schema, 'a candidate has one'
        recorder, reader = FixRecorder(), FixReader(topic.schema, is_packed=False)
        subscribe(
            self._listener.node, load_class(topic.type), topic.name,
            qos_profile(Settings().depth, reliable=False),  # which matches every publisher
            lambda data, _: recorder.take(reader, data, clock.now()), on_lost=lambda _: None)
        return Witness(candidate, recorder)

    def _tick(self) -> bool:
        """Keep the inputs going, and return whether more time would add nothing."""
        source = self.evidence.input
        self._listener.tick(self._streams[:1], self._readout, tells_doubts=False)
        for stream in self._streams[1:]:
            stream.tick()
        self._history.add(source.status.problems)
        if not source.counts.converted:
            self._readout.show(source.status.describe())
            return False
        if monotonic() < self._next_judgement:
            return False
        self._next_judgement = monotonic() + _JUDGING_PERIOD
        self._published = published_topics(self._listener.node)
        return self._show_progress()

    def _show_progress(self) -> bool:
        evidence = self.evidence
        verdict, heading = evidence.input.consistency.verdict(), evidence.heading()
        waiting = []
        if heading:
            references = [witness.reference() for witness in evidence.witnesses]
            results = judge_all(heading, references, set())
            waiting = [result.reference for result in results if not _is_final(result)]
        advice = 'Tilt and turn it.'
        if any(reference.kind is not Kind.ORIENTATION for reference in waiting):
            advice = 'Drive forwards, in two directions.'
        elif waiting:
            advice = 'Turn it left and right.'
        self._readout.show(
            f'{evidence.input.counts.converted:,} samples, {verdict.turning_seconds:.0f} s of '
            f'turning. {advice}')
        return verdict.is_final and not waiting


def _is_final(result: Result) -> bool:
    uncertainty = result.figures.offset_uncertainty_deg or 0.0
    return result.outcome is not Outcome.UNDECIDED and uncertainty <= _FINAL_UNCERTAINTY_DEG


def _topics(published: Iterable[tuple[str, str]]) -> list[Topic]:
    topics = []
    for name, type_name in published:
        schema = None
        with suppress(SettingError):
            schema = from_class(load_class(type_name))
        topics.append(Topic(name, type_name, schema))
    return topics
