"""A sensor that contradicts itself in a running node, and `check` on a live topic."""

import json
import subprocess

from diagnostic_msgs.msg import DiagnosticStatus
import pytest

from motions import FAULTS, simulate
from processes import CLI, command


def playing(robot, run, topic='orientation'):
    """Return what sends a run at five times its speed, if it was simulated at 10 Hz."""
    messages = run.messages()
    return [(robot.publisher(topic=topic), lambda: next(messages))]


def test_a_fault_is_doubtful_logged_once_and_clears(robot):
    run = simulate('hand', 0, seconds=400, rate=10)
    wrong = FAULTS['inverse'][0](run)
    robot.start(sources={'watched': {}, 'plain': {'topic': 'watched', 'check': False}})
    healthy, faulty = run.messages(), wrong.messages()
    is_faulty = True
    publisher = robot.publisher(topic='watched')
    sending = [(publisher, lambda: (next(healthy), next(faulty))[is_faulty])]
    status = robot.status('doubtful', 'watched', sending)
    assert status.level == DiagnosticStatus.WARN and 'inverse:=true' in status.message
    assert robot.status(source='plain', sending=sending).message == 'OK'
    assert robot.log.count('doubtful:') == 1
    is_faulty = False
    robot.status('OK', 'watched', sending)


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
