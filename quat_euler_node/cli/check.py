"""Find out whether a sensor's quaternion agrees with its gyro and gravity, live or in a bag."""

import argparse
from dataclasses import replace
import json
import math
import sys
from textwrap import fill
from typing import TYPE_CHECKING

from quat_euler_node.checks.mount import mount_hints
from quat_euler_node.checks.verdict import Reason, Result, Verdict
from quat_euler_node.cli import recordings
from quat_euler_node.cli.options import CommandError, add_settings, read_settings, seconds
from quat_euler_node.cli.readout import Readout
from quat_euler_node.monitors.status import History
from quat_euler_node.pipeline.input import Input
from quat_euler_node.problems import Code, Problem, State, launch_arguments
from quat_euler_node.ros.runtime.process import StopSignals, ros_context
from quat_euler_node.settings import Scope, Settings

if TYPE_CHECKING:
    from quat_euler_node.ros.inputs.stream import Stream

_STATUS = {Result.CONSISTENT: 0, Result.INCONSISTENT: 3, Result.UNDECIDED: 4}

# Live: the seconds to wait for a verdict.
_SECONDS = 60.0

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
    if any(doubt.code is Code.ALTERNATING for doubt in doubts):
        verdict.reasons.setdefault(Reason.POOR_FIT, 'The samples alternate.')
    assert source.last, 'a sample has come'
    hints = mount_hints(
        verdict.up_in_sensor, source.calibration.axes, source.converter.settings.mount_rpy_deg,
        source.last.view.sensor or source.last.view.frame)

    if arguments.json:
        print(json.dumps({
            'topic': topic, 'verdict': verdict.result.value,
            'findings': [{'kind': f.code.value, 'text': f.text} for f in verdict.findings],
            'heading_error_deg': verdict.heading_error_deg,
            'settings': verdict.settings, 'arguments': _flags(verdict),
            'evidence': verdict.evidence, 'notes': [*verdict.notes, _UNSEEN], 'doubts': others,
            'hints': hints}))
    else:
        _print(topic, verdict, [*(f'Also: {t}' for t in others), *(f'Hint: {t}' for t in hints)])
    return _STATUS[verdict.result]


def _flags(verdict: Verdict) -> list[str]:
    words = []
    for name, value in verdict.settings.items():
        flag = name.replace('_', '-')
        words.append(f'--no-{flag}' if value is False else f'--{flag}')
        words += [value] if isinstance(value, str) else []
    return words


def _print(topic: str, verdict: Verdict, asides: list[str]) -> None:
    print(f'{topic}: {verdict.result.value}')
    findings = (f'{finding.code.value}: {finding.text}' for finding in verdict.findings)
    for text in *findings, *verdict.evidence, *verdict.notes, *asides, _UNSEEN:
        print(fill(f'  {text}', 99, subsequent_indent='    ', break_on_hyphens=False))
    if verdict.settings:
        print(f'Add to a command:    {" ".join(_flags(verdict))}')
        print(f'Add to ros2 launch:  {launch_arguments(verdict.settings)}')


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
    source = stream.input
    if not source.counts.converted:
        readout.show(source.status.describe())
        return False
    verdict = source.consistency.verdict()
    turning, samples = verdict.turning_seconds, source.counts.converted
    readout.show(f'{samples:,} samples, {turning:.0f} s of turning. Tilt and turn it.')
    return verdict.is_final
