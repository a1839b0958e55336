"""The age, `--against`, the respawn file and the Python names of format version 3 keep working."""

import json
import os
from pathlib import Path
import pickle
import shutil

from diagnostic_msgs.msg import DiagnosticStatus
import pytest

from drives import corners
import quat_euler_node
from quat_euler_node.ros.launch.plan import ARGUMENTS
from recorded_drives import RecordedDrive
from recordings import needs_bags
from samples import TURN, imu, xyz

HERE = Path(__file__).parent

FLAGS = {'echo': 'max-age', 'check': 'max-age against plot'}
KEYS = {'age (s)', 'gaps', 'longest gap (s)', 'jumps'}
AGAINST_KEYS = {
    'topic', 'reference', 'outcome', 'scale', 'offset_deg', 'offset_uncertainty_deg',
    'drift_deg_per_min', 'lag_s', 'scatter_deg', 'times'}


@pytest.mark.parametrize('command', FLAGS)
def test_flags(cli, command):
    words = cli(command, '--help').out.replace(',', ' ').split()
    assert [flag for flag in FLAGS[command].split() if f'--{flag}' not in words] == []


def test_the_python_names():
    assert {*quat_euler_node.__all__} >= {
        'Converter', 'SettingError', 'euler_from_quaternion', 'quaternion_from_euler'}


def test_the_launch_description_has_the_launch_arguments():
    assert 'max_age' in ARGUMENTS
    pytest.importorskip('launch_ros', reason="ROS's launch tools are not installed")
    from quat_euler_node.ros.launching import describe

    for description in describe(), describe(demo=True):
        assert {each.name for each in description.get_launch_arguments()} == ARGUMENTS.keys()


def test_the_config_file_gives_the_same_keys_states_and_levels(robot):
    robot.start('--params-file', HERE / 'version_3.yaml')
    received, publisher = robot.listen(), robot.publisher()

    def old():
        return imu(sec=robot.node.get_clock().now().seconds_nanoseconds()[0] - 10)

    status = robot.status('late', sending=[(publisher, old)])
    assert status.level == DiagnosticStatus.WARN and status.values.keys() >= KEYS
    assert 9 < float(status.values['age (s)']) < 60
    assert robot.status('stale').level == DiagnosticStatus.ERROR
    assert xyz(received[-1]) == pytest.approx(TURN) and 'ignoring' not in robot.log


def test_the_respawn_file_gives_its_tare_its_revolutions_and_its_offset(robot, tmp_path):
    path = shutil.copy(HERE / 'version_3_state.json', tmp_path)
    robot.start(
        env=os.environ | {'QUAT_EULER_RESPAWN_FILE': path}, degrees=True,
        sources={'tared': {'tare': True}, 'turns': {'wrap': 'continuous'}})
    for source, heading in ('tared', 55), ('turns', 440):
        message = imu((440, 0, 0), sec=None)
        assert robot.answer(message, source, f'{source}/euler').vector.x == pytest.approx(heading)
        robot.status('OK', source, [(robot.publisher(topic=source), message)])


@needs_bags
def test_the_json_of_check_against_each_kind_of_reference(cli, tmp_path):
    recording = RecordedDrive(corners()).add_imu(offset=30, wander=0).add_fixes()
    bag = recording.add_poses('/wheels', scale=1.3).write(tmp_path / 'bag')
    result = cli('check', bag, '--against', '/fix', '--against', '/wheels', '--json')
    report = json.loads(result.out)
    fix, wheels = report['against']
    assert result.status == 3 and fix.keys() >= AGAINST_KEYS and wheels.keys() >= AGAINST_KEYS
    assert [finding['kind'] for finding in report['findings']] == ['offset', 'scale']
    assert report['settings'] == {'heading_offset_deg': pytest.approx(30, abs=1)}
    assert report['heading_error_deg'] < 2
    assert (fix['reference'], fix['times'], wheels['reference'], wheels['outcome']) == (
        'gnss', 'stamps', 'orientation', 'disagrees')
    assert wheels['scale'] == pytest.approx(1 / 1.3, abs=0.02)


def test_a_pickled_converter_carries_on_its_series():
    converter, last = pickle.loads((HERE / 'version_3.pickle').read_bytes())
    assert last == pytest.approx((800, 10, 20))
    same = quat_euler_node.Converter(
        'aviation', degrees=True, wrap='continuous', mount_rpy_deg=[180, 0, 0])
    assert converter.settings == same.settings
    assert converter(same.quaternion((900, 10, 20))) == pytest.approx((900, 10, 20))
