"""The settings, services, states, keys, `check` and pickles of format version 2 keep working."""

from dataclasses import replace
import json
from pathlib import Path
import pickle

from diagnostic_msgs.msg import DiagnosticStatus
import numpy as np
import pytest
from rclpy.parameter import Parameter
from std_msgs.msg import String
from std_srvs.srv import Trigger

from motions import inverse, simulate
from quat_euler_node import Converter
from quat_euler_node.problems import State
from quat_euler_node.ros.launch.plan import ARGUMENTS
from quat_euler_node.ros.node import QuatEulerNode
from recordings import Recording, needs_bags
from samples import TURN, imu, xyz

DEFAULTS = {
    'inverse': False, 'fields_hold': 'xyzw', 'ignore_covariance_flag': False, 'rates_from': 'gyro',
    'tare': False, 'check': True, 'parent_frame': '', 'body_frame': ''}
MESSAGE_FLAGS = (
    'inverse no-inverse fields-hold ignore-covariance-flag rates-from tare check no-check '
    'parent-frame body-frame')
FLAGS = {
    'convert': 'inverse no-inverse',
    'echo': MESSAGE_FLAGS,
    'export': f'{MESSAGE_FLAGS} recover msg-path',
    'check': f'{MESSAGE_FLAGS} recover msg-path topic seconds json type reliability depth axes',
}
KEYS = {
    'lost', 'lost counts', 'unanswered', 'tare (deg)', 'restarts', 'stalls', 'longest stall (s)'}
JSON_TYPES = {
    'topic': str, 'verdict': str, 'findings': list, 'settings': dict, 'arguments': list,
    'evidence': list, 'notes': list, 'doubts': list, 'hints': list}


@pytest.mark.parametrize('command', FLAGS)
def test_flags(cli, command):
    words = cli(command, '--help').out.replace(',', ' ').split()
    assert [flag for flag in FLAGS[command].split() if f'--{flag}' not in words] == []


def test_launch_arguments():
    assert ARGUMENTS.keys() >= {*DEFAULTS, 'node_name', 'respawn'}


def test_the_parameters_and_the_services(robot):
    node = QuatEulerNode(
        namespace=robot.namespace, parameter_overrides=[Parameter('sources', value=['imu'])])
    try:
        for prefix in '', 'imu.':
            assert {name: node.get_parameter(prefix + name).value for name in DEFAULTS} == DEFAULTS
        triggers = [service for service in node.services if service.srv_type is Trigger]
        assert {service.srv_name for service in triggers} >= {'~/tare', '~/imu/tare'}
    finally:
        node.destroy_node()


def test_the_names_of_the_states():
    assert {state.value for state in State} >= {
        'OK', 'waiting for a publisher', 'paused', 'dropping samples', 'doubtful', 'stalled',
        'stale', 'misconfigured'}


def test_the_config_file_gives_the_same_keys_states_and_levels(robot):
    robot.start('--params-file', Path(__file__).with_name('version_2.yaml'))
    received = robot.listen()

    def level_of(state, *sending):
        status = robot.status(state, sending=sending)
        assert status.message.startswith(state) and status.values.keys() >= KEYS
        return status.level

    assert level_of('waiting for a publisher') == DiagnosticStatus.WARN
    wrong = robot.publisher(String)
    assert level_of('misconfigured') == DiagnosticStatus.ERROR
    robot.node.destroy_publisher(wrong)
    publisher = robot.publisher()
    assert level_of('OK', (publisher, imu(sec=None))) == DiagnosticStatus.OK
    assert level_of('doubtful', (publisher, imu(sec=None, frame='earth'))) == DiagnosticStatus.WARN
    assert level_of('dropping samples', (publisher, imu(q=(0, 0, 0, 0)))) == DiagnosticStatus.WARN
    assert level_of('stale') == DiagnosticStatus.ERROR
    assert xyz(received[-1]) == pytest.approx(TURN) and 'ignoring' not in robot.log


@needs_bags
@pytest.mark.parametrize(('change', 'status', 'verdict', 'kinds', 'settings'), [
    (lambda run: run, 0, 'consistent', [], {}),
    (lambda run: replace(run, q=inverse(run.q)), 3, 'inconsistent', ['inverse'],
     {'inverse': True}),
    (lambda run: replace(run, gyro=np.degrees(run.gyro)), 3, 'inconsistent', ['rate_unit'],
     {'rates_from': 'quaternion'}),
    (lambda run: replace(run, gyro=run.gyro * 0), 4, 'undecided', [], {}),
])
def test_the_statuses_and_the_json_of_check(
    cli, tmp_path, change, status, verdict, kinds, settings,
):
    run = change(simulate('hand', 0, rate=50))
    result = cli('check', Recording().add_run(run).write(tmp_path / 'bag'), '--json')
    report = json.loads(result.out)
    assert {key: type(report[key]) for key in JSON_TYPES} == JSON_TYPES
    assert (result.status, report['topic'], report['verdict']) == (status, '/imu', verdict)
    assert [finding['kind'] for finding in report['findings']] == kinds
    assert all(isinstance(finding['text'], str) for finding in report['findings'])
    assert report['settings'] == settings


def test_a_pickled_converter_carries_on_its_series():
    converter, last = pickle.loads(Path(__file__).with_name('version_2.pickle').read_bytes())
    assert (last.roll, last.pitch, last.yaw) == pytest.approx((20, 10, -700))
    same = Converter(
        'rpy', axes='ned/flu', inverse=True, degrees=True, wrap='continuous',
        heading_offset_deg=-5)
    assert converter.settings == same.settings
    assert converter(same.quaternion((20, 10, -800))) == pytest.approx((20, 10, -800))
