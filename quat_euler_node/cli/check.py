"""Find out whether a sensor agrees with its gyro, gravity and other topics, live or in a bag."""

import argparse
from collections.abc import Mapping
from contextlib import ExitStack
from dataclasses import asdict, replace
import json
import math
from pathlib import Path
import sys
from textwrap import fill
from time import monotonic

from quat_euler_node.checks.references.timelines import ReferenceKind
from quat_euler_node.checks.report import Comparison, Report, Verdict
from quat_euler_node.cli import recordings
from quat_euler_node.cli.files import picture_format, refuse_overwriting, replacing
from quat_euler_node.cli.options import CommandError, add_settings, read_settings, seconds
from quat_euler_node.cli.readout import Readout
from quat_euler_node.core.conventions import CODES
from quat_euler_node.pipeline.candidates import topic_names
from quat_euler_node.pipeline.evidence import Evidence
from quat_euler_node.problems import State, launch_arguments
from quat_euler_node.ros.runtime.process import StopSignals, ros_context
from quat_euler_node.settings import Scope, SettingError, Settings

_STATUS = {Verdict.CONSISTENT: 0, Verdict.INCONSISTENT: 3, Verdict.UNDECIDED: 4}

# The seconds for which a live check waits for motion. A slow robot needs minutes for a course.
_SECONDS, _SECONDS_AGAINST = 60.0, 300.0

# Seconds between two looks at whether a live verdict stands.
_JUDGING_PERIOD = 1.0

_WIDTH = 99

# The figures in the JSON have this many decimals, which is more than any is good for.
_DECIMALS = 3


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the command's arguments."""
    recordings.add_arguments(parser, is_optional=True)
    parser.add_argument('--topic', help='Default: the only Imu, or the only orientation.')
    parser.add_argument(
        '--against', action='append', default=[], metavar='TOPIC',
        help='Also compare the heading with another orientation topic, with the course of a '
        "NavSatFix, or with the topic's own track. May be given several times.")
    parser.add_argument(
        '--plot', type=Path, metavar='FILE.png',
        help='Draw the heading, its gyro and each reference, and their differences.')
    parser.add_argument(
        '--seconds', type=seconds, metavar='N',
        help=f'Give up after this long. Default: all of a bag; live, {_SECONDS:g}, or '
        f'{_SECONDS_AGAINST:g} with --against.')
    parser.add_argument('--json', action='store_true', help='Print one JSON object.')
    add_settings(parser, Scope.SUBSCRIPTION)


def run(arguments: argparse.Namespace) -> int:
    """Print the verdict, and return its status."""
    settings = replace(read_settings(arguments, Scope.SUBSCRIPTION), check=True)
    if settings.relative_to:
        raise CommandError(
            'check judges a sensor, and not the angles between two. Leave out --relative-to; to '
            'compare two headings, give --against')
    if arguments.against and settings.convention in CODES:
        raise CommandError(
            f'--against compares headings, and convention {settings.convention} has none. Use '
            'hab, aviation or rpy')
    if arguments.bag and not arguments.bag.exists():
        raise CommandError(f'{arguments.bag} does not exist. For a live topic, give --topic')

    with ExitStack() as stack:
        if arguments.plot:  # a wrong name must show before the robot is driven, and not after
            recordings.require('rosbags', 'matplotlib')
            refuse_overwriting(arguments.bag, [arguments.plot])
            file_format = picture_format(arguments.plot)
            plot_path = stack.enter_context(replacing(arguments.plot))
        if arguments.bag:
            evidence = _play(arguments, settings, stack)
        else:
            with StopSignals() as signals, ros_context(['quat_euler']):
                evidence = _listen(arguments, settings, signals)
        for bug in evidence.bugs():
            raise CommandError(f'{bug.text}\n{bug.details}')
        report = evidence.report()
        if arguments.plot:
            from quat_euler_node.cli.plots.headings import draw

            draw(report, evidence.heading()).savefig(plot_path, format=file_format)
    print(as_json(report) if arguments.json else as_text(report))
    return _STATUS[report.verdict]


def _play(arguments: argparse.Namespace, settings: Settings, stack: ExitStack) -> Evidence:
    bag = stack.enter_context(recordings.opened(arguments))
    from quat_euler_node.bags.player import Player

    player = Player(bag, arguments.topic, settings, lambda _: None, keeps_evidence=True)
    evidence = Evidence(player, topic_names(arguments.against), bool(arguments.plot))
    recordings.play(bag, player, shows_progress=True, seconds=arguments.seconds or math.inf)
    for problem in player.problems():
        if problem.state is not State.DOUBTFUL:
            print(f'{player.topic}: {problem.describe()}', file=sys.stderr)
    player.refuse_nothing('there is nothing to check')
    return evidence


def _listen(arguments: argparse.Namespace, settings: Settings, signals: StopSignals) -> Evidence:
    """Listen to an input and its references until the verdict stands, or the time is up."""
    from quat_euler_node.cli.listening import Listener, LiveFeed

    listener, topic = Listener('check', signals), arguments.topic
    if not (topic or settings.parent_frame):
        topic = listener.only_topic()
    against = topic_names(arguments.against)
    listener.await_references(against, topic_names([topic or '/tf'])[0], settings)
    feed = LiveFeed(listener, settings.updated({'topic': topic or ''}))
    try:
        evidence = Evidence(feed, against, bool(arguments.plot))
    except SettingError:
        listener.node.destroy_node()
        raise
    source, next_judgement = feed.input, 0.0

    def tick() -> bool:
        nonlocal next_judgement
        feed.tick(readout)
        if not source.counts.converted:
            readout.show(source.status.describe())
        if not source.counts.converted or monotonic() < next_judgement:
            return False
        next_judgement = monotonic() + _JUDGING_PERIOD
        feed.survey()
        report = evidence.report_so_far()
        readout.show(f'{source.counts.converted:,} samples, {_progress(report)}')
        return report.is_final

    with Readout(period=2.0, file=sys.stderr) as readout:
        listener.run(tick, arguments.seconds or (_SECONDS_AGAINST if against else _SECONDS))
    if not source.counts.converted:
        raise CommandError(f'{feed.topic} gave no sample: {source.status.describe()}')
    feed.finish()
    return evidence


def _progress(report: Report) -> str:
    waiting = {each.reference.kind for each in report.against if each.needs_more}
    advice = 'Tilt and turn it.'
    if waiting - {ReferenceKind.ORIENTATION}:
        advice = 'Drive forwards, in two directions.'
    elif waiting:
        advice = 'Turn it left and right.'
    return f'{report.turning_seconds:.0f} s of turning. {advice}'


def as_text(report: Report) -> str:
    """Return the verdict, what it rests on, and the settings to add."""
    texts = [
        *(f'{finding.code.value}: {finding.text}' for finding in report.findings),
        *report.evidence,
        *report.notes,
        *(f'Also: {doubt.describe()}' for doubt in report.doubts),
        *(f'Hint: {hint}' for hint in report.hints),
        *report.north,
    ]
    lines = [f'{report.topic}: {report.verdict.value}']
    for text in texts:
        lines.append(fill(
            text, _WIDTH, initial_indent='  ', subsequent_indent='    ', break_on_hyphens=False))
    if report.settings:
        lines.append(f'Add to a command:    {" ".join(flags(report.settings))}')
        lines.append(f'Add to ros2 launch:  {launch_arguments(report.settings)}')
    return '\n'.join(lines)


def as_json(report: Report) -> str:
    """Return one object."""
    return json.dumps({
        'topic': report.topic,
        'verdict': report.verdict.value,
        'findings': [
            {'kind': finding.code.value, 'text': finding.text} for finding in report.findings],
        'settings': report.settings,
        'arguments': flags(report.settings),
        'heading_error_deg': _rounded(report.heading_error_deg),
        'against': [_against(comparison) for comparison in report.against],
        'evidence': report.evidence,
        'notes': [*report.notes, *report.north],
        'doubts': [doubt.describe() for doubt in report.doubts],
        'hints': report.hints,
    })


def flags(settings: Mapping[str, object]) -> list[str]:
    """Return settings as they are typed for a command."""
    words = []
    for name, value in settings.items():
        flag = name.replace('_', '-')
        if value is True:
            words.append(f'--{flag}')
        elif value is False:
            words.append(f'--no-{flag}')
        else:
            words += [f'--{flag}', str(value)]
    return words


def _against(comparison: Comparison) -> dict[str, object]:
    figures = {name: _rounded(value) for name, value in asdict(comparison.figures).items()}
    return {
        'topic': comparison.reference.topic, **figures,
        'reference': comparison.reference.kind.value, 'outcome': comparison.outcome,
        'times': comparison.time_base.name.lower()}


def _rounded(value: float | None) -> float | None:
    if value is None:
        return None
    return round(value, _DECIMALS) + 0.0  # adding zero turns -0.0 into 0.0
