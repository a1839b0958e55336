"""Peers that are killed as they start, and a node that is blocked or paused for long."""

import os
import signal
from time import monotonic

import pytest

from quat_euler_node.ros.runtime import watchdog
from samples import imu

BLOCK_AT_A_POLE = (
    'import ctypes; from quat_euler_node.ros.outputs.topics import Outputs\n'
    'publish = Outputs.publish\n'
    'Outputs.publish = lambda self, sample: '
    'ctypes.PyDLL(None).sleep(80) if sample.at_pole() else publish(self, sample)')


@pytest.mark.parametrize('transports', ['DEFAULT', 'UDPv4'])
def test_after_many_killed_peers_it_works_or_has_exited(robot, record_property, transports):
    node = robot.start(env=os.environ | {'FASTDDS_BUILTIN_TRANSPORTS': transports})
    robot.peer('count', 'orientation', 100)
    received = robot.listen()
    robot.wait(lambda: received)
    killer = robot.peer('doomed', 150)
    robot.wait(lambda: killer.poll() == 0, timeout=60)
    received.clear()
    robot.wait(lambda: len(received) > 200 or node.poll())
    record_property(f'150 killed peers, {transports}', 'exited' if node.poll() else 'works')
    assert node.poll() is None or (transports == 'DEFAULT' and 'blocked for' in robot.log)


def test_a_blocked_node_exits_and_a_paused_one_does_not(robot, record_property):
    paused = robot.start('-r', 'orientation:=other', '-r', 'euler:=kept')
    blocked = robot.start(prelude=BLOCK_AT_A_POLE)
    robot.answer(imu(), 'other', 'kept')
    publisher, received = robot.publisher(), robot.listen()
    robot.connect(publisher, received)
    paused.send_signal(signal.SIGSTOP)
    robot.connect(publisher, received)
    start = monotonic()
    publisher.publish(imu((0, 90, 0)))
    assert robot.wait(blocked.poll) == watchdog.STATUS
    record_property('a blocked node', f'exited after {monotonic() - start:.1f} s')
    robot.wait(lambda: monotonic() > start + watchdog.LIMIT + 5)
    paused.send_signal(signal.SIGCONT)
    robot.answer(imu(), 'other', 'kept')
    assert paused.poll() is None and robot.log.count('blocked for') == 1
