"""Find out whether a sensor's quaternion agrees with its gyro and gravity, live or in a bag."""

import argparse
from dataclasses import replace
import json
import math
import sys
from textwrap import fill
from typing import TYPE_CHECKING

from quat_euler_node.checks.verdicts import CONSISTENT, INCONSISTENT, UNDECIDED, Verdict
from quat_euler_node.cli import recordings
from quat_euler_node.cli.options import CommandError, add_settings, read_settings, seconds
from quat_euler_node.cli.readout import Readout
from quat_euler_node.converter import euler_from_quaternion, quaternion_from_euler
from quat_euler_node.pipeline import Pipeline
from quat_euler_node.ros.runtime.process import StopSignals, ros_context
from quat_euler_node.settings import Scope, Settings

if TYPE_CHECKING:
    from quat_euler_node.ros.inputs.stream import Stream

_STATUS = {CONSISTENT: 0, INCONSISTENT: 3, UNDECIDED: 4}

# Live: the seconds of turning after which a verdict stands, and the seconds to wait for them.
_TURNING, _SECONDS = 8.0, 60.0

_UNSEEN = 'This cannot see where north is, nor which way the sensor faces on the robot.'

# The topic, its pipeline, and the doubts that held at some time.
_Result = tuple[str, Pipeline, dict[str, str]]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the command's arguments."""
    recordings.add_arguments(parser, is_optional=True)
    parser.add_argument('--topic', help='Default: the only Imu, or the only orientation.')
    parser.add_argument(
        '--seconds', type=seconds, metavar='N',
        help=f'Give up after this long. Default: {_SECONDS:g} live, and all of a bag.')
    parser.add_argument('--json', action='store_true', help='Print one JSON object.')
    add_settings(parser, Scope.SUBSCRIPTION)


def run(arguments: argparse.Namespace) -> int:
    """Print the verdict, and return its status."""
    settings = replace(read_settings(arguments, Scope.SUBSCRIPTION), check=True)
    topic, pipeline, doubts = (_read if arguments.bag else _listen)(arguments, settings)
    assert pipeline.watch, 'a sample has come'
    verdict = pipeline.watch.motion.verdict()
    others = [text for subject, text in doubts.items() if not subject.startswith('motion')]
    if 'rivals' in doubts and verdict.verdict == CONSISTENT:
        verdict.verdict = UNDECIDED
    hints = [] if verdict.is_contradicted else _mount_hint(pipeline)

    if arguments.json:
        print(json.dumps({
            'topic': topic, 'verdict': verdict.verdict,
            'findings': [finding._asdict() for finding in verdict.findings],
            'settings': verdict.settings, 'arguments': _flags(verdict),
            'evidence': verdict.evidence, 'notes': [*verdict.notes, _UNSEEN], 'doubts': others,
            'hints': hints}))
    else:
        _print(topic, verdict, [*(f'Also: {t}' for t in others), *(f'Hint: {t}' for t in hints)])
    return _STATUS[verdict.verdict]


def _mount_hint(pipeline: Pipeline) -> list[str]:
    """Return the hint for a body that, with the mount in use, keeps far from level."""
    if not (mount := pipeline.watch and pipeline.watch.motion.levelling_mount(pipeline.aim.axes)):
        return []
    roll, pitch, _ = euler_from_quaternion(
        quaternion_from_euler(mount, 'rpy', degrees=True), 'rpy',
        mount_rpy_deg=pipeline.converter.settings.mount_rpy_deg)
    if math.cos(roll) * math.cos(pitch) > 0.5:
        return []
    return [
        'As read, the robot lies on its side or its back. If it was level, the mount is '
        f'--mount-rpy-deg {",".join(map(str, mount))}.']


def _flags(verdict: Verdict) -> list[str]:
    words = []
    for name, value in verdict.settings.items():
        flag = name.replace('_', '-')
        words.append(f'--no-{flag}' if value is False else f'--{flag}')
        words += [value] if isinstance(value, str) else []
    return words


def _print(topic: str, verdict: Verdict, asides: list[str]) -> None:
    print(f'{topic}: {verdict.verdict}')
    findings = (f'{finding.kind}: {finding.text}' for finding in verdict.findings)
    for text in *findings, *verdict.evidence, *verdict.notes, *asides, _UNSEEN:
        print(fill(f'  {text}', 99, subsequent_indent='    ', break_on_hyphens=False))
    if verdict.settings:
        print(f'Add to a command:    {" ".join(_flags(verdict))}')
        print(f'Add to ros2 launch:  {verdict.launch_arguments()}')


def _read(arguments: argparse.Namespace, settings: Settings) -> _Result:
    if not arguments.bag.exists():
        raise CommandError(f'{arguments.bag} does not exist. For a live topic, give --topic')
    with recordings.opened(arguments) as bag:
        from quat_euler_node.cli.playing import Player

        player = Player(bag, arguments.topic, settings, lambda _: None, keeps_evidence=True)
        player.play(shows_progress=True, seconds=arguments.seconds or math.inf)
        for note in player.notes():
            print(f'{player.topic}: {note}', file=sys.stderr)
        player.refuse_nothing('there is nothing to check')
    return player.topic, player.pipeline, player.doubts


def _listen(arguments: argparse.Namespace, settings: Settings) -> _Result:
    with StopSignals() as signals, ros_context(['quat_euler']):
        from quat_euler_node.cli.listening import Listener

        listener = Listener('check', signals)
        doubts: dict[str, str] = {}
        topic = arguments.topic or ('' if settings.parent_frame else listener.only_topic())
        stream = listener.stream(settings.updated({'topic': topic}), keeps_evidence=True)

        def tick() -> bool:
            listener.tick(stream, readout, quiet_about=('motion',))
            doubts.update(stream.doubts)
            return _show_progress(stream, readout)

        with Readout(period=2.0, file=sys.stderr) as readout:
            listener.run(tick, arguments.seconds or _SECONDS)
    pipeline = stream.pipeline
    if not pipeline.converted:
        raise CommandError(f'{stream.matcher.topic} gave no sample: {stream.health.describe()}')
    if pipeline.watch:
        pipeline.watch.motion.interrupt()
    return stream.matcher.topic, pipeline, doubts


def _show_progress(stream: 'Stream', readout: Readout) -> bool:
    """Show how far it is, and return whether more time would add nothing."""
    pipeline = stream.pipeline
    if not (pipeline.watch and pipeline.converted):
        readout.show(stream.health.describe())
        return False
    motion = pipeline.watch.motion
    turning = motion.turning_seconds
    readout.show(f'{pipeline.converted:,} samples, {turning:.0f} s of turning. Tilt and turn it.')
    if motion.is_frozen or not pipeline.watch.has_motion:
        return True
    return turning >= _TURNING and motion.verdict().verdict != UNDECIDED
