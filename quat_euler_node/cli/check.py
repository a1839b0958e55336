"""Find out whether a sensor agrees with its gyro, gravity and other topics, live or in a bag."""

import argparse
from contextlib import ExitStack, suppress
from dataclasses import replace
import json
import math
from pathlib import Path
import sys
from time import monotonic
from typing import TYPE_CHECKING

from quat_euler_node.checks.references.timelines import ReferenceKind
from quat_euler_node.checks.report import Reason, Report, RobotReport, Verdict
from quat_euler_node.cli import recordings, reports, sources
from quat_euler_node.cli.files import picture_format, refuse_overwriting, replacing
from quat_euler_node.cli.options import CommandError, seconds
from quat_euler_node.cli.readout import Readout
from quat_euler_node.cli.sources import Sources
from quat_euler_node.core.conventions import CODES
from quat_euler_node.pipeline.checking import InputCheck, RobotCheck
from quat_euler_node.pipeline.evidence import Feed
from quat_euler_node.problems import State
from quat_euler_node.ros.runtime.process import StopSignals, ros_context
from quat_euler_node.settings import Scope, Settings

if TYPE_CHECKING:
    from quat_euler_node.cli.listening import Listener

_STATUS = {Verdict.CONSISTENT: 0, Verdict.INCONSISTENT: 3, Verdict.UNDECIDED: 4}

# The seconds for which a live check waits for motion. A slow robot needs minutes for a course.
_SECONDS, _SECONDS_AGAINST = 60.0, 300.0

# Seconds between two looks at whether a live verdict stands.
_JUDGING_PERIOD = 1.0


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the command's arguments."""
    recordings.add_arguments(parser, is_optional=True)
    parser.add_argument('--topic', help='Default: the only Imu, or the only orientation.')
    parser.add_argument(
        '--all', action='store_true',
        help='Check every orientation topic, also against the others and any NavSatFix.')
    parser.add_argument(
        '--against', action='append', default=[], metavar='TOPIC',
        help='Also compare the heading with another orientation topic or source, with the course '
        "of a NavSatFix, or with the topic's own track. May be given several times.")
    parser.add_argument(
        '--plot', type=Path, metavar='FILE.png',
        help='Draw the heading, its gyro and each reference, and their differences.')
    parser.add_argument(
        '--seconds', type=seconds, metavar='N',
        help='Check for this long; only a fault ends it sooner. Default: all of a bag; live, '
        f'until the verdict stands, and at most {_SECONDS:g}, or {_SECONDS_AGAINST:g} with '
        '--against.')
    parser.add_argument('--json', action='store_true', help='Print one JSON object.')
    parser.add_argument(
        '--verbose', action='store_true', help='Also print the evidence and every caveat.')
    sources.add_arguments(parser, Scope.SUBSCRIPTION)


def run(arguments: argparse.Namespace) -> int:
    """Print the verdict, and return its status. A closed pipe never makes that 0."""
    status = _STATUS[Verdict.UNDECIDED]
    with suppress(BrokenPipeError):
        report = _judge(arguments)
        status = _STATUS[report.verdict]
        print(_render(report, arguments))
    return status


def _render(report: Report | RobotReport, arguments: argparse.Namespace) -> str:
    if isinstance(report, RobotReport):
        if arguments.json:
            return json.dumps(reports.as_robot_object(report))
        return reports.as_table(report, arguments.verbose)
    if arguments.json:
        return json.dumps(reports.as_object(report))
    return reports.as_text(report, arguments.verbose)


def _judge(arguments: argparse.Namespace) -> Report | RobotReport:
    given = Sources(arguments, Scope.SUBSCRIPTION)
    _refuse_conflicts(arguments, given)
    with ExitStack() as stack:
        if arguments.plot:  # a wrong name must show before the robot is driven, and not after
            recordings.require('rosbags', 'matplotlib')
            refuse_overwriting(arguments.bag, [arguments.plot])
            file_format = picture_format(arguments.plot)
            plot_path = stack.enter_context(replacing(arguments.plot))
        is_cut_short = False
        if arguments.bag:
            check = _play(arguments, given, stack)
        else:
            argv = ['quat_euler', *given.ros_arguments]
            with StopSignals() as signals, ros_context(argv):
                from quat_euler_node.cli.listening import Listener

                with Listener('check', signals, given.use_sim_time) as listener:
                    check = _listen(arguments, given, listener)
            is_cut_short = bool(arguments.seconds) and signals.received()
        if isinstance(check, InputCheck):
            for bug in check.bugs():
                raise CommandError(f'{bug.text}\n{bug.details}')
        report = check.report()
        if is_cut_short:
            for each in report.inputs if isinstance(report, RobotReport) else [report]:
                each.reasons[Reason.CUT_SHORT] = 'The check was stopped before --seconds were up.'
        if arguments.plot:
            from quat_euler_node.cli.plots.headings import draw

            assert isinstance(check, InputCheck) and isinstance(report, Report)
            draw(report, check.checked.heading()).savefig(plot_path, format=file_format)
    return report


def _is_of_robot(arguments: argparse.Namespace, given: Sources) -> bool:
    return arguments.all or len(given.chosen) > 1


def _refuse_conflicts(arguments: argparse.Namespace, given: Sources) -> None:
    convention = given.all[given.chosen[0]].convention
    if 'relative_to' in given.flags:
        raise CommandError(
            'check judges a sensor, and not the angles between two. Leave out --relative-to; to '
            'compare two headings, give --against')
    if _is_of_robot(arguments, given):
        for name in 'source', 'against', 'plot', 'parent_frame', 'child_frame':
            if getattr(arguments, name):
                raise CommandError(
                    f'--{name.replace("_", "-")} is for one input. Choose that with --topic or '
                    '--source, and leave out --all')
        if arguments.all and arguments.topic:
            raise CommandError('give --topic or --all, and not both')
    elif arguments.against and convention in CODES:
        raise CommandError(
            f'--against compares headings, and convention {convention} has none. Use hab, '
            'aviation or rpy')
    if arguments.bag and not arguments.bag.exists():
        raise CommandError(f'{arguments.bag} does not exist. For a live topic, give --topic')


def _against(arguments: argparse.Namespace, given: Sources) -> list[str]:
    return list(dict.fromkeys(map(given.source_or_topic, arguments.against)))


def _start(arguments: argparse.Namespace, given: Sources, feed: Feed) -> InputCheck | RobotCheck:
    if not _is_of_robot(arguments, given):
        against = _against(arguments, given)
        return InputCheck(feed, given.only(), given.all, against, bool(arguments.plot))
    chosen = {name: given.all[name] for name in given.chosen}
    if not arguments.all:
        return RobotCheck(feed, chosen, None)
    if '' in chosen and chosen[''].topic == Settings.topic and not chosen[''].parent_frame:
        return RobotCheck(feed, {}, chosen[''])  # settings with no topic are for every one
    return RobotCheck(feed, chosen, Settings().updated(given.flags))


def _play(
    arguments: argparse.Namespace, given: Sources, stack: ExitStack,
) -> InputCheck | RobotCheck:
    bag = stack.enter_context(recordings.opened(arguments))
    from quat_euler_node.bags.player import Player

    player = Player(bag, skips_unreadable=_is_of_robot(arguments, given))
    check = _start(arguments, given, player)
    recordings.play(player, shows_progress=True, seconds=arguments.seconds or math.inf)
    if isinstance(check, InputCheck):
        own = player.inputs[0]
        for problem in own.history.problems():
            if not own.input.last and problem.state is not State.DOUBTFUL:
                print(f'{own.topic}: {problem.describe()}', file=sys.stderr)
        player.refuse_nothing(own, 'there is nothing to check')
    return check


def _listen(
    arguments: argparse.Namespace, given: Sources, listener: 'Listener',
) -> InputCheck | RobotCheck:
    """Listen until the time is up or, for one input, until its verdict stands."""
    from quat_euler_node.ros.inputs.feed import LiveFeed

    against = _against(arguments, given)
    if _is_of_robot(arguments, given):
        listener.await_discovery()
    else:
        name = given.only()
        if given.all[name].topic == Settings.topic and not given.all[name].parent_frame:
            given.all[name] = replace(given.all[name], topic=listener.only_topic())
        listener.await_references([a for a in against if a not in given.all], given.all[name])
    listener.find_tf([given.all[name] for name in (*given.chosen, *against) if name in given.all])
    feed = LiveFeed(listener.shared, tells_of_first=not _is_of_robot(arguments, given))
    check, next_judgement = _start(arguments, given, feed), 0.0

    def tick() -> bool:
        nonlocal next_judgement
        for line in feed.tick():
            readout.note(line.text)
        samples = sum(channel.input.counts.converted for channel in feed.channels)
        if isinstance(check, RobotCheck):  # to judge them all would hold up their samples
            readout.show(f'{samples:,} samples. Turn the robot left and right, and drive it.')
            return False
        source = check.checked.input
        if not source.counts.converted:
            readout.show(source.status.describe())
        if not source.counts.converted or monotonic() < next_judgement:
            return False
        next_judgement = monotonic() + _JUDGING_PERIOD
        feed.look_for_topics()
        report = check.report_so_far()
        readout.show(f'{source.counts.converted:,} samples, {_progress(report)}')
        return report.is_final and bool(report.findings or not arguments.seconds)

    with Readout(period=2.0, file=sys.stderr) as readout:
        listener.run(tick, arguments.seconds or (_SECONDS_AGAINST if against else _SECONDS))
    if isinstance(check, InputCheck) and not check.checked.input.counts.converted:
        status = check.checked.input.status
        raise CommandError(f'{check.checked.channel.topic} gave no sample: {status.describe()}')
    feed.finish()
    return check


def _progress(report: Report) -> str:
    waiting = {each.reference.kind for each in report.against if each.needs_more}
    advice = 'Tilt and turn it.'
    if waiting - {ReferenceKind.ORIENTATION}:
        advice = 'Drive forwards, in two directions.'
    elif waiting:
        advice = 'Turn it left and right.'
    return f'{report.turning_seconds:.0f} s of turning. {advice}'
