"""A subscriber on another host whose link fails, beside a healthy one on the robot."""

from contextlib import contextmanager
import json
import os
from pathlib import Path
import re
import subprocess
from time import monotonic

import pytest

PROFILE = str(Path(__file__).parents[2] / 'config/fastdds_nonblocking.xml')
LAPTOP = 'ip', 'netns', 'exec', 'laptop'
OUTAGE = 8  # seconds
FAULTS = {
    'down': ('ip -n laptop link set wifi down', 'ip -n laptop link set wifi up'),
    'slow': ('tc qdisc add dev robot root tbf rate 64kbit burst 4kb limit 10mb',
             'tc qdisc del dev robot root'),
}


@contextmanager
def broken(fault):
    cause, cure = map(str.split, FAULTS[fault])
    subprocess.run(cause, check=True, timeout=10)
    try:
        yield
    finally:
        subprocess.run(cure, check=True, timeout=10)


def outage(robot, record, fault, **environment):
    """Return what a subscriber on the robot made of a 1 kHz stream, and the statuses meanwhile."""
    robot.start(env=os.environ | environment)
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
    mended = monotonic()
    while (message := robot.status().message) != 'OK':
        statuses.append(message)
        assert monotonic() < mended + 30
    recovery = monotonic() - mended
    gauge.terminate()
    gauged = json.loads(robot.wait(lambda: re.search(r'gauged (.*)\n', robot.log))[1])
    record(f'link {fault}, {"the" if environment else "no"} profile',
           f'{gauged}, OK {recovery:.1f} s after the link was mended')
    return gauged, statuses


@pytest.mark.parametrize('fault', FAULTS)
def test_by_default_a_stall_is_timed_and_has_a_remedy(robot, record_property, fault):
    gauged, statuses = outage(robot, record_property, fault)
    assert gauged['gap'] > 1
    assert any('the node stalled for' in text and 'nonblocking.xml' in text for text in statuses)
    longest = max(map(float, re.findall(r'stalled for ([\d.]+) s', robot.log)))
    # Two blocks in a row, with one sample between them, count as one stall.
    assert gauged['gap'] - 0.5 < longest < 3 * gauged['gap']


@pytest.mark.parametrize('fault', FAULTS)
def test_the_profile_keeps_a_local_subscriber_whole(robot, record_property, fault):
    gauged, statuses = outage(
        robot, record_property, fault, FASTRTPS_DEFAULT_PROFILES_FILE=PROFILE)
    assert gauged['missed'] == 0 and gauged['gap'] < 0.1 and set(statuses) == {'OK'}


@pytest.mark.parametrize('choice', [
    {}, {'FASTRTPS_DEFAULT_PROFILES_FILE': PROFILE}, {'FASTDDS_BUILTIN_TRANSPORTS': 'UDPv4'},
], ids=['no choice', 'the profile', 'UDP only'])
def test_no_choice_of_transports_widens_a_narrowed_range(robot, choice):
    narrow = os.environ | choice | {'ROS_AUTOMATIC_DISCOVERY_RANGE': 'LOCALHOST'}
    robot.start(env=narrow)
    robot.start('-r', 'euler:=open', '-r', '__node:=open')
    robot.peer('count', 'orientation', 100)
    far = f'{robot.namespace}/euler'
    for topic in far, 'open':
        robot.peer('gauge', topic, prefix=LAPTOP)
    robot.wait_for_log('gauging open')
    robot.status(where=lambda values: int(values['converted']) > 800)
    assert f'gauging {far}' not in robot.log
