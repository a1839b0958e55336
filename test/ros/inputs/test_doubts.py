"""The state `doubtful` in a running node, and `check` on a live topic."""

from itertools import count
import json
import subprocess

from diagnostic_msgs.msg import DiagnosticStatus
import pytest

from motions import FAULTS, simulate
from processes import CLI, command
from samples import TURN, imu, transform, xyz


def playing(robot, run, topic='orientation'):
    """Return what sends a run at five times its speed, if it was simulated at 10 Hz."""
    messages = run.messages()
    return [(robot.publisher(topic=topic), lambda: next(messages))]


def test_a_fault_is_doubtful_logged_once_and_clears(robot):
    run = simulate('hand', 0, seconds=400, rate=10)
    wrong = FAULTS['inverse'][0](run)
    robot.start(sources={'watched': {}, 'plain': {'topic': 'watched', 'check': False}})
    sound, faulty = run.messages(), wrong.messages()
    is_faulty = True
    publisher = robot.publisher(topic='watched')
    sending = [(publisher, lambda: (next(sound), next(faulty))[is_faulty])]
    status = robot.status('doubtful', 'watched', sending)
    assert status.level == DiagnosticStatus.WARN and 'inverse:=true' in status.message
    assert robot.status(source='plain', sending=sending).message == 'OK'
    assert robot.log.count('doubtful:') == 1
    is_faulty = False
    robot.status('OK', 'watched', sending)


def test_two_publishers_are_doubtful_only_if_they_disagree(robot):
    robot.start(sources={'rivals': {}, 'twins': {}})
    sending = [
        (robot.publisher(topic=topic), imu((heading, 0, 0), sec=None))
        for topic, heading in (('rivals', 10), ('rivals', 50), ('twins', 10), ('twins', 10.5))]
    assert '40° apart' in robot.status('doubtful', 'rivals', sending).message
    assert robot.status(source='twins', sending=sending).message == 'OK'


def test_two_parents_of_one_child_are_doubtful(robot, tf2):
    robot.start(child_frame='base')
    publisher = robot.publisher(tf2.TFMessage)
    sending = [
        (publisher, tf2.TFMessage(transforms=[transform('base', sec=None, frame=parent)]))
        for parent in ('map', 'odom')]
    assert 'two parents' in robot.status('doubtful', sending=sending).message


def test_a_standing_stamp_and_an_earth_frame_are_doubtful_and_a_zero_stamp_is_not(robot):
    robot.start(sources={'standing': {}, 'zero': {}, 'earth': {}, 'ecef': {}})
    messages = {
        'standing': imu(), 'zero': imu(sec=None), 'earth': imu(sec=None, frame='earth'),
        'ecef': imu(sec=None, frame='gnss/ECEF')}
    received = robot.listen('earth/euler')
    sending = [(robot.publisher(topic=topic), message) for topic, message in messages.items()]
    robot.status('doubtful: The stamp stands still', 'standing', sending)
    for source in 'earth', 'ecef':
        robot.status('mean nothing', source, sending)
    assert robot.status(source='zero', sending=sending).message == 'OK'
    assert xyz(received[-1]) == pytest.approx(TURN)


def test_a_frame_that_changes_is_doubtful_for_a_while(robot):
    robot.start()
    publisher, stamps = robot.publisher(), count(1)
    robot.status('OK', sending=[(publisher, lambda: imu(sec=next(stamps), frame='a'))])
    sending = [(publisher, lambda: imu(sec=next(stamps), frame='b'))]
    robot.status('from a to b', sending=sending)
    robot.status('OK', sending=sending)


@pytest.mark.parametrize(('fault', 'status'), [(None, 0), ('w first', 3)])
def test_a_live_check_stops_once_it_knows(robot, fault, status):
    run = simulate('hand', 0, seconds=200, rate=10)
    sending = playing(robot, FAULTS[fault][0](run) if fault else run)
    process = robot.spawn(
        command(CLI, 'check', '--topic', f'{robot.namespace}/orientation', '--json'),
        stdout=subprocess.PIPE)
    robot.wait(lambda: process.poll() is not None, sending)
    assert process.returncode == status and 'samples' in robot.log
    assert json.load(process.stdout)['settings'] == (FAULTS[fault][2] if fault else {})


def test_a_live_check_of_a_silent_topic_is_an_error(robot):
    process = robot.spawn(command(CLI, 'check', '--topic', robot.namespace, '--seconds', 1))
    robot.wait(lambda: process.poll() is not None)
    assert process.returncode == 1 and 'gave no sample: waiting for a publisher' in robot.log
