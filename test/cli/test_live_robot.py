"""What a live `check` needs to gate CI, and a live robot that a file describes."""

import json
import re
import subprocess

from motions import FAULTS, simulate
from processes import CLI, command
from samples import imu


def playing(robot, topic, fault=None):
    run = simulate('hand', 0, seconds=200, rate=10)
    messages = (FAULTS[fault][0](run) if fault else run).messages()
    return [(robot.publisher(topic=topic), lambda: next(messages))]


def check(robot, *words):
    return robot.spawn(
        command(CLI, 'check', '--json', *words, '--ros-args', '-r', f'__ns:={robot.namespace}'),
        stdout=subprocess.PIPE)


def result(robot, process, sending=()):
    robot.wait(lambda: process.poll() is not None, sending)
    return process.returncode, json.load(process.stdout)


def test_a_pass_takes_all_the_seconds_so_a_topic_that_dies_does_not_pass(robot):
    sending = playing(robot, 'imu')
    process = check(robot, '--topic', 'imu', '--seconds', 9)
    robot.wait(lambda: re.search(r'samples, (\d\d|[89]) s of turning', robot.log), sending)
    status, report = result(robot, process)
    assert status == 4 and 'At the end of the check it was stale' in report['notes'][0]


def test_samples_that_are_older_than_max_age_break_a_limit(robot):
    def old():
        message = imu()
        message.header.stamp = robot.node.get_clock().now().to_msg()
        message.header.stamp.sec -= 20
        return message

    process = check(robot, '--topic', 'imu', '--seconds', 3, '--max-age', 10)
    status, report = result(robot, process, [(robot.publisher(topic='imu'), old)])
    (text,) = [each['text'] for each in report['findings'] if each['kind'] == 'limit']
    assert status == 3 and 'up to 20.' in text and 'max_age is 10' in text


def test_the_sources_of_a_file(robot, tmp_path):
    file = tmp_path / 'robot.yaml'
    file.write_text(
        '/**: {ros__parameters: {sources: [a, b, c], a.topic: a, b.topic: b, c.topic: c}}')
    process = check(robot, '--params-file', file, '--seconds', 4)
    status, report = result(robot, process, playing(robot, 'a') + playing(robot, 'b', 'w first'))
    assert status == 3 and [(each['source'], each['verdict']) for each in report['inputs']] == [
        ('a', 'consistent'), ('b', 'inconsistent'), ('c', 'undecided')]
    assert 'waiting for a publisher' in report['inputs'][2]['notes'][0]


def test_all_the_topics_on_the_graph(robot):
    sending = playing(robot, 'a') + playing(robot, 'b', 'w first')
    status, report = result(robot, check(robot, '--all', '--seconds', 4), sending)
    verdicts = {each['topic']: each['verdict'] for each in report['inputs']}
    assert status == 3 and verdicts.items() >= {
        (f'{robot.namespace}/a', 'consistent'), (f'{robot.namespace}/b', 'inconsistent')}


def test_a_check_that_is_stopped_before_its_seconds_does_not_pass(robot):
    sending = playing(robot, 'imu')
    process = check(robot, '--topic', 'imu', '--seconds', 80)
    robot.wait(lambda: re.search(r'samples, (\d\d|[89]) s of turning', robot.log), sending)
    process.terminate()
    status, report = result(robot, process, sending)
    assert status == 4 and 'stopped before --seconds were up' in report['notes'][0]
