"""Gathering the evidence for `check` from a recording. Needs the bags extra."""

from collections.abc import Sequence
from contextlib import suppress
import math
import sys

from quat_euler_node.bags.bag import Bag, BagError
from quat_euler_node.bags.definitions import schema_of
from quat_euler_node.checks.mount import StaticLink
from quat_euler_node.checks.references.results import Kind
from quat_euler_node.cli.checking.candidates import Candidate, Candidates, Topic
from quat_euler_node.cli.checking.evidence import Evidence, Recorders, Witness
from quat_euler_node.cli.events import RecordingClock, events
from quat_euler_node.cli.options import CommandError
from quat_euler_node.cli.playing import Player
from quat_euler_node.cli.recorded_tf import RecordedTf, find_tf_topic
from quat_euler_node.messages.fixes import FixReader, is_fix_type
from quat_euler_node.monitors.timelines import FixRecorder, HeadingRecorder
from quat_euler_node.pipeline.pipeline import Pipeline
from quat_euler_node.pipeline.sources import TopicSource
from quat_euler_node.problems import State
from quat_euler_node.settings import SettingError, Settings


def gather(
    bag: Bag, topic: str | None, settings: Settings, against: Sequence[str], keeps_heading: bool,
    seconds: float | None,
) -> Evidence:
    """Read an input, or its first seconds, and each reference up to the same time."""
    recorders = Recorders(settings, keeps_heading)
    player = Player(
        bag, topic, settings, lambda _: None, keeps_evidence=True, extra_monitors=[recorders])
    candidates = Candidates(_topics(bag), player.topic, settings)
    chosen = candidates.choose(against)
    evidence = Evidence(player.topic, player.input, recorders, candidates)
    for candidate in chosen:
        if candidate.kind is Kind.OWN_TRACK:
            evidence.witnesses.append(recorders.keep_track(candidate))

    player.play(shows_progress=True, seconds=seconds or math.inf)
    evidence.problems = player.problems()
    for problem in evidence.problems:
        if problem.state is not State.DOUBTFUL:
            print(f'{player.topic}: {problem.describe()}', file=sys.stderr)
    player.refuse_nothing('there is nothing to check')

    end = player.clock.nanoseconds if seconds else math.inf
    for candidate in chosen:
        if candidate.kind is Kind.ORIENTATION:
            evidence.witnesses.append(_read_headings(bag, candidate, end))
        elif candidate.kind is Kind.GNSS:
            evidence.witnesses.append(_read_fixes(bag, candidate, end))
    evidence.witnesses.sort(key=lambda witness: against.index(witness.topic))
    evidence.static_links = _static_links(bag, player.topic)
    return evidence


def _topics(bag: Bag) -> list[Topic]:
    topics = []
    for name in filter(bag.count, bag.topics):
        connection, schema = bag.topics[name][0], None
        with suppress(SettingError):
            schema = schema_of(connection)
        topics.append(Topic(name, connection.msgtype, schema))
    return topics


def _read_headings(bag: Bag, candidate: Candidate, end: float) -> Witness:
    """Read an orientation topic with the default settings, and with no other monitor."""
    settings, clock = Settings(), RecordingClock()
    recorder = HeadingRecorder(settings)
    pipeline = Pipeline(settings, lambda _: None, clock)
    pipeline.monitors = [recorder]
    source = TopicSource(settings, pipeline, pipeline.take)
    for event in events(bag, candidate.topic.name, settings, source.attach, source.feed):
        if event[0] > end:
            break
        clock.play(event)
    pipeline.flush()
    return Witness(candidate, recorder, pipeline.counts)


def _read_fixes(bag: Bag, candidate: Candidate, end: float) -> Witness:
    recorder = FixRecorder()
    current = reader = None
    for connection, recorded, data in bag.messages(candidate.topic.name):
        if recorded > end:
            break
        if connection is not current:
            current, reader, schema = connection, None, schema_of(connection)
            if is_fix_type(schema):
                reader = FixReader(schema, is_packed=connection.msgdef.encoding == 'ros1')
        if reader:
            recorder.take(reader, data, recorded / 1e9)
    return Witness(candidate, recorder)


def _static_links(bag: Bag, topic: str) -> dict[str, StaticLink]:
    """Return the static TF. It only improves a hint, so it may be missing or unreadable."""
    try:
        tf = RecordedTf(bag, find_tf_topic(bag, None, beside=topic), RecordingClock())
        tf.load_static()
    except (BagError, CommandError):
        return {}
    return {
        child: StaticLink(link.static[1].parent, link.static[1].rotation)
        for child, link in tf.listener.buffer.links.items() if link.static}
