"""`quat_euler check` on recordings, and what `export` says of the same faults."""

from dataclasses import replace
import json

import numpy as np
import pytest

from motions import FAULTS, UNFIXABLE, about, simulate, sliding
from quat_euler_node import euler_from_quaternion
from recordings import Recording, needs_bags, rows, storage_file

pytestmark = needs_bags


@pytest.fixture
def bag(tmp_path):
    def write(fault=None, kind='hand', storage='mcap'):
        run = simulate(kind, 0, rate=50)
        run = FAULTS[fault][0](run) if fault else run
        return Recording(storage).add_run(run).write(tmp_path / f'{fault} {kind}')

    return write


def test_a_healthy_sensor_gets_two_lines_and_the_caveats_only_if_asked(cli, bag):
    path = bag()
    result = cli('check', path)
    assert (result.status, result.err, result.out.count('\n')) == (0, '', 2)
    assert result.out.startswith('/imu: consistent\n  50 Hz. ')
    for flag in '--verbose', '--json':
        assert 'where north is' in cli('check', path, flag).out


def test_a_sensor_at_rest_is_undecided(cli, bag):
    result = cli('check', bag(kind='rest'))
    assert result.status == 4 and 'Tilt it and turn it' in result.out


@pytest.mark.parametrize('fault', [fault for fault in FAULTS if FAULTS[fault][2]])
def test_the_printed_arguments_fix_the_fault(cli, bag, fault):
    path = bag(fault)
    result = cli('check', path)
    arguments = result.out.partition('Add to a command:')[2].splitlines()[0].split()
    assert (result.status, cli('check', path, *arguments).status) == (3, 0)


def test_json_is_one_object(cli, bag):
    result = cli('check', bag('w first, z down'), '--json')
    found = json.loads(result.out)
    assert (result.status, found['topic'], found['verdict']) == (3, '/imu', 'inconsistent')
    assert [finding['kind'] for finding in found['findings']] == ['misplaced', 'z_down']
    assert found['settings'] == {'fields_hold': 'wxyz', 'axes': 'ned'}


def test_a_setting_that_breaks_a_healthy_sensor_is_taken_back(cli, bag):
    found = json.loads(cli('check', bag(), '--inverse', '--json').out)
    assert (found['settings'], found['arguments']) == ({'inverse': False}, ['--no-inverse'])


def test_the_mount_is_a_hint_and_levels_the_sensor(cli, bag):
    path = bag(kind='side')
    result = cli('check', path, '--json')
    mount = json.loads(result.out)['hints'][0].split()[-1].rstrip('.')
    angles = rows(cli('export', path, '--degrees', '--mount-rpy-deg', mount).out)
    assert result.status == 0 and np.abs([row[2:] for row in angles]).max() < 2


def test_export_warns_and_changes_no_angle(cli, bag):
    path = bag('inverse')
    watched, plain = cli('export', path), cli('export', path, '--no-check')
    assert (watched.status, watched.out, plain.err) == (0, plain.out, '')
    assert watched.err.count('doubtful:') == 1 and 'inverse:=true' in watched.err


def test_a_recording_that_is_cut_off_needs_recover(cli, bag):
    file = storage_file(bag('w first'))
    file.write_bytes(file.read_bytes()[:-100_000])
    refused = cli('check', file)
    assert refused.status == 1 and '--recover' in refused.err
    assert cli('check', file, '--recover').status == 3


def test_odometry_is_checked_against_its_twist(cli, tmp_path):
    recording = Recording()

    def make(name, *values):
        return recording.make(f'geometry_msgs/msg/{name}', *values)

    for n in range(400):
        pose = make('Pose', make('Point', 0, 0, 0), recording.quaternion(q=about(2, -n / 40)))
        twist = make('Twist', recording.vector(1, 0, 0), recording.vector(0, 0, 0.5))
        recording.add('/odom', recording.make(
            'nav_msgs/msg/Odometry', recording.header(1 + n // 20, n % 20 * 50_000_000), 'base',
            make('PoseWithCovariance', pose, np.zeros(36)),
            make('TwistWithCovariance', twist, np.zeros(36))))
    path = recording.write(tmp_path / 'bag')
    assert json.loads(cli('check', path, '--json').out)['settings'] == {'inverse': True}
    assert cli('check', path, '--inverse').status == 0


@pytest.mark.parametrize(('holds', 'settings'), [('wxyz', {}), ('xyzw', {'order': 'xyzw'})])
def test_px4s_odometry_is_checked_and_fixed_by_order(cli, tmp_path, holds, settings):
    name, recording, run = 'px4_msgs/msg/VehicleOdometry', Recording(), simulate('hand', 0)
    recording.define(name, 'uint64 timestamp\nfloat32[4] q\nfloat32[3] angular_velocity')
    for time, q, gyro in zip(run.times, run.q, run.gyro, strict=True):
        q = q[['xyzw'.index(part) for part in holds]]
        recording.add('/odom', recording.make(name, int(time * 1e6), *map(np.float32, (q, gyro))))
    result = cli('check', recording.write(tmp_path / 'bag'), '--json')
    assert (result.status, json.loads(result.out)['settings']) == (3 * bool(settings), settings)


def test_an_imu_inside_a_custom_type_gets_every_test(cli, tmp_path):
    recording = Recording()
    recording.define('my_msgs/msg/Unit', 'uint8 id\nsensor_msgs/Imu imu')
    for data in FAULTS['z down'][0](simulate('hand', 0)).messages():
        imu = recording.store.deserialize_cdr(data, 'sensor_msgs/msg/Imu')
        recording.add('/unit', recording.make('my_msgs/msg/Unit', 1, imu))
    result = cli('check', recording.write(tmp_path / 'bag'), '--json')
    assert json.loads(result.out)['settings'] == {'axes': 'ned'}


def test_a_type_with_nothing_to_compare_is_undecided(cli, tmp_path):
    result = cli('check', Recording().add_headings(range(1, 30)).write(tmp_path / 'bag'))
    assert result.status == 4 and 'no angular velocity' in result.out


@pytest.mark.parametrize(('mount', 'hints'), [('0,0,90', 0), ('10,0,0', 0), ('180,0,0', 1)])
def test_a_wrong_mount_gets_the_hint_too(cli, bag, mount, hints):
    found = json.loads(cli('check', bag(kind='floor'), '--json', '--mount-rpy-deg', mount).out)
    assert [hint.split()[-1] for hint in found['hints']] == ['0,0,0.'] * hints


def test_a_topic_in_the_place_of_the_bag_points_to_its_flag(cli):
    result = cli('check', '/imu/data')
    assert result.status == 1 and '--topic' in result.err


def test_a_drift_is_given_in_degrees_and_export_tells_of_it(cli, tmp_path):
    run = simulate('rest', 0, seconds=40, rate=10)
    run = replace(run, q=about(2, 1 + 0 * run.times), gyro=run.gyro / 20)
    path = Recording().add_run(sliding(run, 2)).write(tmp_path / 'bag')
    found = json.loads(cli('check', path, '--json').out)
    assert [finding['kind'] for finding in found['findings']] == ['drift']
    assert found['heading_error_deg'] == pytest.approx(80, abs=3)
    assert 'doubtful: The heading slides' in cli('export', path).err


@pytest.mark.parametrize(('stamps', 'kind', 'words'), [
    (lambda stamps: stamps * 0, 'unexplained', 'contradicts the gyro and gravity'),
    (lambda stamps: stamps // 10**9 * 10**9, 'stamps', 'whole seconds')])
def test_bad_stamps_hide_no_contradiction_from_check_or_export(cli, tmp_path, stamps, kind, words):
    run = UNFIXABLE['degrees as radians'](simulate('hand', 0, rate=20))
    times = (run.times * 1e9).astype(int)
    path = Recording().add_run(run, stamps=stamps(times)).write(tmp_path / 'bag')
    result = cli('check', path, '--json')
    assert (result.status, json.loads(result.out)['findings'][0]['kind']) == (3, kind)
    assert words in cli('export', path).err


@pytest.mark.parametrize(('w', 'unit'), [(1, 1), (0, 1), (1, 180 / np.pi)])
def test_angles_in_the_fields_are_no_quaternion_and_nothing_else(cli, tmp_path, w, unit):
    run = simulate('hand', 0, rate=20)
    angles = euler_from_quaternion(run.q, 'rpy')
    run = replace(run, q=np.column_stack([unit * angles, w + 0 * run.times]))
    path = Recording().add_run(run).write(tmp_path / 'bag')
    found = json.loads(cli('check', path, '--json').out)
    assert [finding['kind'] for finding in found['findings']] == ['not_unit']
    assert (found['verdict'], found['settings'], found['hints']) == ('inconsistent', {}, [])
    assert 'doubtful: The four numbers are no quaternion' in cli('export', path).err


@pytest.mark.parametrize(('order', 'settings'), [('wxyz', {}), ('xyzw', {'order': 'wxyz'})])
def test_the_arrays_of_a_legged_robot_get_every_test(cli, tmp_path, order, settings):
    name, recording, run = 'legs/msg/State', Recording(), simulate('hand', 0)
    recording.define(
        'legs/msg/Imu', 'float32[4] quaternion\nfloat32[3] gyroscope\nfloat32[3] accelerometer')
    recording.define(name, 'uint32 tick\nlegs/Imu imu_state')
    for time, *arrays in zip(run.times, np.roll(run.q, 1, 1), run.gyro, run.force, strict=True):
        imu = recording.make('legs/msg/Imu', *map(np.float32, arrays))
        recording.add('/state', recording.make(name, 1, imu), recorded=round(time * 1e9))
    result = cli('check', recording.write(tmp_path / 'bag'), '--order', order, '--json')
    found = json.loads(result.out)
    assert (result.status, found['settings']) == (3 * bool(settings), settings)
    assert 'The acceleration is usually' in found['evidence'][-1]


@pytest.mark.parametrize('step', [100, 1_700_000_000])
def test_a_step_of_the_clock_is_no_duration(cli, tmp_path, step):
    run = simulate('hand', 0, seconds=40, rate=20)
    elapsed = run.times - run.times[0]
    stamps = ((1 + elapsed + step * (elapsed > 17)) * 1e9).astype(int)
    path = Recording().add_run(run, stamps=stamps).write(tmp_path / 'bag')
    found = json.loads(cli('check', path, '--json').out)
    assert found['verdict'] == 'consistent' and found['evidence'][0].endswith(' in 40 s.')
