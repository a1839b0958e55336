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
from quat_euler_node.monitors.status import History
from quat_euler_node.pipeline.input import Input
from quat_euler_node.problems import Code, Problem, State
from quat_euler_node.ros.runtime.process import StopSignals, ros_context
from quat_euler_node.settings import Scope, Settings

if TYPE_CHECKING:
    from quat_euler_node.ros.inputs.stream import Stream

_STATUS = {CONSISTENT: 0, INCONSISTENT: 3, UNDECIDED: 4}

# Live: the seconds of turning after which a verdict stands, and the seconds to wait for them.
_TURNING, _SECONDS = 8.0, 60.0

_UNSEEN = 'This cannot see where north is, nor which way the sensor faces on the robot.'

# The topic, its input, and the problems that held at some time.
_Result = tuple[str, Input, list[Problem]]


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
    topic, source, problems = (_read if arguments.bag else _listen)(arguments, settings)
    verdict = source.consistency.verdict()
    doubts = [p for p in problems if p.state is State.DOUBTFUL and not p.code.is_finding]
    others = [doubt.describe() for doubt in doubts]
    if any(doubt.code is Code.ALTERNATING for doubt in doubts) and verdict.verdict == CONSISTENT:
        verdict.verdict = UNDECIDED
    hints = [] if verdict.is_contradicted else _mount_hint(source)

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


def _mount_hint(source: Input) -> list[str]:
    """Return the hint for a body that, with the mount in use, keeps far from level."""
    motion = source.consistency.motion
    if not (mount := motion and motion.levelling_mount(source.calibration.axes)):
        return []
    roll, pitch, _ = euler_from_quaternion(
        quaternion_from_euler(mount, 'rpy', degrees=True), 'rpy',
        mount_rpy_deg=source.converter.settings.mount_rpy_deg)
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
        for problem in player.problems():
            if problem.state is not State.DOUBTFUL:
                print(f'{player.topic}: {problem.describe()}', file=sys.stderr)
        player.refuse_nothing('there is nothing to check')
    return player.topic, player.input, player.problems()


def _listen(arguments: argparse.Namespace, settings: Settings) -> _Result:
    with StopSignals() as signals, ros_context(['quat_euler']):
        from quat_euler_node.cli.listening import Listener

        listener = Listener('check', signals)
        history = History()
        topic = arguments.topic or ('' if settings.parent_frame else listener.only_topic())
        stream = listener.stream(settings.updated({'topic': topic}), keeps_evidence=True)

        def tick() -> bool:
            listener.tick([stream], readout, tells_doubts=False)
            history.add(stream.input.status.problems)
            return _show_progress(stream, readout)

        with Readout(period=2.0, file=sys.stderr) as readout:
            listener.run(tick, arguments.seconds or _SECONDS)
    source = stream.input
    if not source.counts.converted:
        raise CommandError(f'{stream.matcher.topic} gave no sample: {source.status.describe()}')
    source.finish()
    return stream.matcher.topic, source, history.problems()


def _show_progress(stream: 'Stream', readout: Readout) -> bool:
    """Show how far it is, and return whether more time would add nothing."""
    source, motion = stream.input, stream.input.consistency.motion
    if not motion:
        readout.show(source.status.describe())
        return False
    turning, samples = motion.turning_seconds, source.counts.converted
    readout.show(f'{samples:,} samples, {turning:.0f} s of turning. Tilt and turn it.')
    if motion.is_frozen or not source.consistency.has_motion:
        return True
    return turning >= _TURNING and motion.verdict().verdict != UNDECIDED
