"""A node that takes over from one that died, and the latched output of one that is changed."""

import os

from diagnostic_msgs.msg import DiagnosticStatus
import pytest
from rcl_interfaces.srv import GetParameters
from std_srvs.srv import Trigger

from quat_euler_node.pipeline.respawn import FRESH, VARIABLE
from samples import imu


def test_a_new_process_carries_on_and_says_so(robot, tmp_path):
    (tmp_path / 'state').write_text(FRESH)
    options = {
        'env': os.environ | {VARIABLE: str(tmp_path / 'state')}, 'degrees': True,
        'sources': {'tared': {'tare': True}, 'turns': {'topic': 'tared', 'wrap': 'continuous'}}}
    node, publisher = robot.start(**options), robot.publisher(topic='tared')
    received = [robot.listen(f'{name}/euler') for name in options['sources']]

    def expect(heading, *wanted):
        for each in received:
            each.clear()
        robot.wait(
            lambda: [round(each[-1].vector.x, 6) for each in received if each] == [*wanted],
            [(publisher, imu((heading, 0, 0), sec=None))])

    for heading, tared in (30, 0), (150, 120), (290, -100), (430, 40):
        expect(heading, tared, heading)
    assert robot.set_parameters({'tared.heading_offset_deg': 5}).successful
    node.kill()
    node.wait()
    assert 'carrying on' not in robot.log
    robot.start(**options)
    expect(440, 55, 440)
    assert 'set at run time: tared.heading_offset_deg:=5.0' in robot.log
    assert 'carrying on with the tare of -30.00 deg' in robot.log
    answer = robot.call(GetParameters, 'get_parameters', names=['tared.heading_offset_deg'])
    assert answer.values[0].double_value == 5


def test_a_state_that_cannot_be_read_is_doubtful_until_a_tare(robot, tmp_path):
    robot.start(env=os.environ | {VARIABLE: str(tmp_path / 'gone')})
    sending = [(robot.publisher(), imu(sec=None))]
    status = robot.status('doubtful: The state for a respawn could not be read', sending=sending)
    assert status.level == DiagnosticStatus.WARN
    assert robot.call(Trigger, 'tare', sending).success
    robot.status('OK', sending=sending)


def test_a_latched_output_follows_a_tare_an_offset_and_a_mount(robot):
    robot.publisher(latched=True).publish(imu((40, 0, 0)))
    robot.start(degrees=True)
    robot.status('OK')
    received = robot.listen(latched=True)
    robot.wait(lambda: received)
    assert robot.call(Trigger, 'tare').success
    robot.wait(lambda: len(received) == 2)
    assert robot.set_parameters({'heading_offset_deg': 5}).successful
    robot.wait(lambda: len(received) == 3)
    assert robot.set_parameters({'mount_rpy_deg': [0, 0, 20]}).successful
    robot.wait(lambda: len(received) == 4)
    assert [message.vector.x for message in received] == pytest.approx([40, 0, 5, -15], abs=1e-9)
    assert robot.status('OK').values['converted'] == '1'
