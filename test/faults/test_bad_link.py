"""What a failing link, or a visitor, does to a healthy subscriber, by transports."""

from contextlib import contextmanager
import json
import os
from pathlib import Path
import re
import subprocess
from time import monotonic

import pytest

from quat_euler_node.ros.runtime.middleware import profile_variable

PROFILE = str(Path(__file__).parents[2] / 'config/fastdds_nonblocking.xml')
CHOICES = {
    'default': {}, 'profile': {profile_variable(): PROFILE},
    'UDP only': {'FASTDDS_BUILTIN_TRANSPORTS': 'UDPv4'}}
LAPTOP = 'ip', 'netns', 'exec', 'laptop'
OUTAGE = 8  # seconds
FAULTS = {
    # Packets block their socket while they wait for the lost neighbour's address.
    'down': ('ip -n laptop link set wifi down && ip neighbour flush dev robot',
             'ip -n laptop link set wifi up'),
    'slow': ('tc qdisc add dev robot root tbf rate 64kbit burst 4kb limit 10mb',
             'tc qdisc del dev robot root'),
}


@contextmanager
def broken(fault):
    cause, repair = FAULTS[fault]
    subprocess.run(cause, shell=True, check=True, timeout=10)
    try:
        yield
    finally:
        subprocess.run(repair, shell=True, check=True, timeout=10)


def read(robot, gauge):
    gauge.terminate()
    return json.loads(robot.wait(lambda: re.search(r'gauged (.*)\n', robot.log))[1])


def outage(robot, record, fault, choice):
    """Return what a subscriber on the robot made of a 1 kHz stream, and the statuses meanwhile."""
    robot.start(env=os.environ | CHOICES[choice])
    robot.peer('count', 'orientation', 1000)
    robot.peer('gauge', f'{robot.namespace}/euler', prefix=LAPTOP)
    robot.wait_for_log(f'gauging {robot.namespace}/euler')
    robot.status(where=lambda values: int(values['converted']) > 6000)
    gauge = robot.peer('gauge', 'euler')
    robot.wait_for_log('gauging euler')
    statuses = []
    with broken(fault):
        end = monotonic() + OUTAGE
        while monotonic() < end:
            statuses.append(robot.status().message)
    repaired = monotonic()
    while (message := robot.status().message) != 'OK':
        statuses.append(message)
        assert monotonic() < repaired + 30
    recovery = monotonic() - repaired
    gauged = read(robot, gauge)
    record(f'link {fault}, {choice}',
           f'{gauged}, OK {recovery:.1f} s after the link was repaired')
    return gauged, statuses


@pytest.mark.parametrize(
    ('fault', 'choice'), [('down', 'default'), ('slow', 'default'), ('down', 'UDP only')])
def test_a_stall_is_timed_and_has_a_remedy(robot, record_property, fault, choice):
    gauged, statuses = outage(robot, record_property, fault, choice)
    assert gauged['gap'] > 1
    assert any('node stalled for' in text and 'nonblocking.xml' in text for text in statuses)
    longest = max(map(float, re.findall(r'stalled for ([\d.]+) s', robot.log)))
    # Two blocks in a row, with one sample between them, count as one stall.
    assert gauged['gap'] - 0.5 < longest < 3 * gauged['gap']


@pytest.mark.parametrize('fault', FAULTS)
def test_the_profile_protects_a_local_subscriber(robot, record_property, fault):
    gauged, statuses = outage(robot, record_property, fault, 'profile')
    assert gauged['missed'] == 0 and gauged['gap'] < 0.1 and set(statuses) == {'OK'}


@pytest.mark.parametrize('choice', CHOICES)
def test_no_choice_of_transports_widens_a_narrowed_range(robot, choice):
    narrow = os.environ | CHOICES[choice] | {'ROS_AUTOMATIC_DISCOVERY_RANGE': 'LOCALHOST'}
    robot.start(env=narrow)
    robot.start('-r', 'euler:=open', '-r', '__node:=open')
    robot.peer('count', 'orientation', 100)
    far = f'{robot.namespace}/euler'
    for topic in far, 'open':
        robot.peer('gauge', topic, prefix=LAPTOP)
    robot.wait_for_log('gauging open')
    robot.status(where=lambda values: int(values['converted']) > 800)
    assert f'gauging {far}' not in robot.log


@pytest.mark.parametrize('choice', CHOICES)
def test_visitors_lose_no_sample(robot, record_property, choice):
    robot.start(env=os.environ | CHOICES[choice])
    only_udp = os.environ | CHOICES['UDP only']  # so that any freeze is the node's
    robot.peer('count', 'orientation', 100, env=only_udp)
    gauge = robot.peer('gauge', 'euler', env=only_udp)
    robot.wait_for_log('gauging euler')
    for _ in range(20):
        assert robot.peer('visit').wait(30) == 0
    gauged = read(robot, gauge)
    record_property(f'20 visitors, {choice}', gauged)
    assert gauged['missed'] == 0 and gauged['gap'] < (0.2 if choice == 'UDP only' else 1.5)
