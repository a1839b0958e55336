"""`quat_euler check --against` and `--plot` on recordings."""

import json

import numpy as np
import pytest

from drives import EXACT, corners
from recorded_drives import RecordedDrive, imu_rows
from recordings import Recording, needs_bags, storage_file

pytestmark = needs_bags

FIGURES = {'topic', 'scale', 'offset_deg', 'drift_deg_per_min', 'lag_s', 'scatter_deg'}


def drive(kind='mcap'):
    return RecordedDrive(corners(), kind)


@pytest.fixture
def check(cli):
    def call(*words):
        result = cli('check', *words, '--json')
        assert result.status in (0, 3, 4), result.err
        report = json.loads(result.out)
        assert result.status == {'consistent': 0, 'inconsistent': 3, 'undecided': 4}[
            report['verdict']]
        return report | {'kinds': [finding['kind'] for finding in report['findings']]}

    return call


@pytest.fixture(scope='module')
def robot_bag(tmp_path_factory):
    """Record an IMU that is 30 degrees off, a receiver, and poses with various faults."""
    recording = drive().add_imu(offset=30, wander=0).add_fixes().add_fixes('/no_fix', status=-1)
    recording.add_poses(offset=-50, lag=0.2).add_poses('/wheels', scale=1.3)
    recording.add_poses('/uptime', clock=-1_699_999_000).add_poses('/copy', **EXACT)
    recording.add('/chatter', recording.make('std_msgs/msg/String', 'hello'))
    recording.add_transforms('/tf', ('odom', 'base', 1, (0, 0, 0, 1)))
    zero = recording.quaternion(q=(0, 0, 0, 0))
    recording.add('/zero', zero)
    recording.add_headings([1, 2], '/brief')
    return recording.write(tmp_path_factory.mktemp('against') / 'bag')


def test_another_topic_gives_the_figures(check, robot_bag):
    report = check(robot_bag, '--against', 'pose', '--against', '/pose')
    (against,) = report['against']
    assert (report['verdict'], report['settings'], report['hints']) == ('consistent', {}, [])
    assert against.keys() >= FIGURES and against['topic'] == '/pose'
    assert (against['scale'], against['lag_s']) == pytest.approx((1, -0.2), abs=0.03)
    assert against['offset_deg'] == pytest.approx(80, abs=1)
    assert abs(against['drift_deg_per_min']) < 3 and 0.1 < against['scatter_deg'] < 1
    assert report['heading_error_deg'] < 2 and 'To find north' in report['notes'][-1]


def test_several_references_keep_their_order_and_tell_which_is_wrong(check, robot_bag):
    names = ['/wheels', '/fix', '/pose']
    report = check(robot_bag, *(f'--against={name}' for name in names))
    assert [against['topic'] for against in report['against']] == names
    assert report['kinds'] == ['scale', 'offset']
    assert report['against'][0]['scale'] == pytest.approx(1 / 1.3, abs=0.02)
    assert any('the fault is probably in /wheels' in note for note in report['notes'])


@pytest.mark.parametrize(('reference', 'verdict'), [
    ('/imu', 'consistent'), ('/brief', 'undecided'), ('/uptime', 'consistent')])
def test_a_topic_with_no_gyro_can_become_consistent(check, robot_bag, reference, verdict):
    report = check(robot_bag, '--topic', '/pose', '--against', reference)
    notes = ' '.join(report['notes'])
    assert report['verdict'] == verdict and notes.count('no angular velocity') == 1
    assert ('different clocks' in notes) == (reference == '/uptime')


def test_a_copy_does_not_make_it_consistent(check, robot_bag):
    report = check(robot_bag, '--topic', '/copy', '--against', '/imu')
    assert report['verdict'] == 'undecided' and 'copies' in ' '.join(report['notes'])
    assert check(robot_bag, '--against', '/copy')['verdict'] == 'consistent'


@pytest.mark.parametrize(('flags', 'advised'), [
    ('', 30), ('--convention aviation --degrees', -30),
    ('--convention rpy --wrap continuous --heading-offset-deg 170', 30),
    ('--convention aviation --heading-offset-deg -100', -30),
    ('--mount-rpy-deg 0,0,20 --wrap positive', 50), ('--axes nwu', -60),
    ('--tare --heading-offset-deg 45', 0), ('--tare --convention aviation', 90)])
def test_the_advised_offset_makes_the_heading_true(check, robot_bag, flags, advised):
    words = [robot_bag, '--against', '/fix', *flags.split()]
    report = check(*words)
    assert report['kinds'] == ['offset']
    assert report['settings'] == {'heading_offset_deg': pytest.approx(advised, abs=0.2)}
    assert not any('where north is' in note for note in report['notes'])
    again = check(*words, *report['arguments'])
    assert again['verdict'] == 'consistent'
    assert again['against'][0]['offset_deg'] == pytest.approx(0, abs=0.1)


def test_the_text_has_the_figures_and_the_settings(cli, robot_bag):
    result = cli('check', robot_bag, '--against', '/fix')
    assert (result.status, result.err) == (3, '')
    assert result.out.startswith('/imu: inconsistent\n  offset: The heading points 30.0° ± 0.5°')
    assert result.out.endswith(
        'Add to a command:    --heading-offset-deg 30.0\n'
        'Add to ros2 launch:  heading_offset_deg:=30.0\n')


@pytest.mark.parametrize('kind', ['ros1', 'sqlite3'])
def test_other_kinds_of_recording_and_an_imu_in_ned(check, tmp_path, kind):
    recording = drive(kind).add_imu(settings={'axes': 'ned'}, offset=-12).add_fixes()
    path = recording.write(tmp_path / 'bag')
    report = check(path, '--against', '/fix', '--axes', 'ned', '--convention', 'aviation')
    assert report['settings'] == {'heading_offset_deg': pytest.approx(12, abs=0.6)}
    misread = check(path, '--against', '/fix')
    assert misread['kinds'] == ['z_down', 'opposite'] and list(misread['settings']) == ['axes']


@pytest.mark.parametrize('axes', ['enu', 'ned', 'unity'])
def test_its_own_track(check, tmp_path, axes):
    path = drive().add_poses(axes=axes, offset=90, wander=0).write(tmp_path / 'bag')
    words = [path, '--against', '/pose', '--axes', axes]
    report = check(*words)
    assert report['settings'] == {'heading_offset_deg': pytest.approx(90, abs=0.2)}
    assert check(*words, *report['arguments'])['verdict'] == 'consistent'


def test_seconds_end_the_references_too(check, robot_bag):
    report = check(robot_bag, '--against', '/fix', '--seconds', 5)
    assert report['verdict'] == 'undecided' and report['against'][0]['offset_deg'] is None
    assert 'Drive forwards' in ' '.join(report['notes'])


@pytest.mark.parametrize(('topic', 'words'), [
    ('/fxi', 'No messages were found on this topic'), ('/wheel', 'did you mean /wheels?'),
    ('/chatter', 'std_msgs/msg/String, is no NavSatFix'), ('/tf', 'default settings'),
    ('/imu', 'has no position'), ('/no_fix', 'messages has a fix'),
    ('/zero', 'orientation is all zeros (1 of 1')])
def test_a_topic_that_cannot_serve_is_an_error_that_lists_those_that_can(
    cli, robot_bag, topic, words,
):
    result = cli('check', robot_bag, '--against', topic)
    first, *lines = result.err.splitlines()
    listed = {line.split()[0] for line in lines}
    assert (result.status, result.out) == (1, '') and words in first
    assert listed >= {'/fix', '/pose'} and not listed & {topic, '/imu', '/chatter', '/tf'}


def test_a_code_has_no_heading_to_compare(cli, robot_bag):
    result = cli('check', robot_bag, '--against', '/fix', '--convention', 'sxyz')
    assert result.status == 1 and 'convention sxyz has none' in result.err


def test_without_against_the_hints_name_the_candidates(check, tmp_path):
    path = drive().add_imu().add_poses().add_fixes().write(tmp_path / 'bag')
    report = check(path)
    assert report['against'] == [] and report['hints'] == [
        'Add --against /fix to find north.',
        'Add --against /pose to compare the heading with the rest of the robot.']
    assert '--against /pose to compare the heading with its own' in check(
        path, '--topic', '/pose')['hints'][-1]
    assert check(path, '--convention', 'sxyz')['hints'] == []


def test_the_hint_for_a_mount_uses_static_tf_and_comes_before_an_offset(check, tmp_path):
    recording = drive().add_imu(settings={'mount_rpy_deg': [180, 0, 90]}).add_fixes()
    recording.add_transforms('/tf_static', ('base_link', 'imu_link', 1, (0.5**0.5,) * 2 + (0, 0)))
    path = recording.write(tmp_path / 'bag')
    mount, order = check(path, '--against', '/fix')['hints']
    assert '--body-frame base_link' in mount and 'set the mount first' in order
    assert check(path, '--against', '/fix', '--body-frame', 'base_link')['verdict'] == 'consistent'


def test_the_doubts_of_a_frame_named_motion_capture_are_shown(check, tmp_path):
    recording = drive().add_imu(frame='motion_capture_ned')
    (doubt,) = check(recording.write(tmp_path / 'bag'))['doubts']
    assert 'motion_capture_ned looks like NED' in doubt


def test_a_frame_that_changes_keeps_it_from_being_consistent(check, tmp_path):
    recording = drive().add_imu(frame='motion_capture', **EXACT).add_imu(frame='other', **EXACT)
    report = check(recording.write(tmp_path / 'bag'))
    assert report['verdict'] == 'undecided' and 'motion_capture' in report['doubts'][0]


def test_a_plot_is_written_beside_the_verdict(cli, robot_bag, tmp_path):
    path = tmp_path / 'check.png'
    result = cli('check', robot_bag, '--against', '/wheels', '--plot', path, '--json')
    assert (result.status, json.loads(result.out)['verdict']) == (3, 'inconsistent')
    assert path.read_bytes().startswith(b'\x89PNG') and list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize('flags', [['--convention', 'sxyz'], ['--mount-rpy-deg', '0,90,0']])
def test_a_plot_needs_no_reference(cli, robot_bag, tmp_path, flags):
    result = cli('check', robot_bag, '--plot', tmp_path / 'check.svg', *flags)
    assert result.status == 0 and 'its own gyro' in (tmp_path / 'check.svg').read_text()


def test_a_plot_is_written_although_the_output_is_closed(cli, robot_bag, tmp_path, monkeypatch):
    def fail(_):
        raise OSError('the pipe is closed')

    monkeypatch.setattr('quat_euler_node.cli.check.print', fail, raising=False)
    assert cli('check', robot_bag, '--plot', tmp_path / 'check.svg').status == 1
    assert 'its own gyro' in (tmp_path / 'check.svg').read_text()


def test_a_plot_never_takes_the_place_of_a_recording(cli, tmp_path):
    path = Recording().add_headings([1, 2]).write(tmp_path / 'bag')
    file, link = storage_file(path), tmp_path / 'link.png'
    link.symlink_to(file)
    before = file.read_bytes()
    for target in file, link, path / 'metadata.yaml':
        result = cli('check', path, '--plot', target)
        assert result.status == 1 and 'would write over a recording' in result.err
    assert 'would write over' in cli('check', '--topic', '/imu', '--plot', link).err
    assert file.read_bytes() == before


@pytest.mark.parametrize(('name', 'flags', 'words'), [
    ('old.png', ['--against', '/nothing'], 'No messages'), ('old.txt', [], 'ending in .png')])
def test_a_failure_leaves_an_old_plot_alone(cli, robot_bag, tmp_path, name, flags, words):
    path = tmp_path / name
    path.write_text('old')
    result = cli('check', robot_bag, '--plot', path, *flags)
    assert result.status == 1 and words in result.err
    assert path.read_text() == 'old' and list(tmp_path.iterdir()) == [path]


def test_a_pose_that_repeats_an_imu_at_other_stamps_is_a_copy(check, tmp_path):
    recording = drive()
    times, quaternions, _, _ = imu_rows(corners(), rate=13)  # with the same random numbers
    recording.add_imu(rate=13)
    for time in np.arange(times[0], times[-1], 0.3):
        latest = quaternions[np.searchsorted(times, time, 'right') - 1]
        recording.add_pose('/pose', time, (0, 0, 0), latest)
    report = check(recording.write(tmp_path / 'bag'), '--topic', '/pose', '--against', '/imu')
    (against,) = report['against']
    assert (report['verdict'], against['outcome']) == ('undecided', 'copies')
    assert against['scatter_deg'] > 0.2  # too much to show it


@pytest.mark.parametrize('convention', ['hab', 'aviation'])
def test_a_compass_sent_as_yaw_is_consistent_with_the_advised_axes(check, tmp_path, convention):
    path = drive().add_poses(axes='ned', wander=0).add_fixes().write(tmp_path / 'bag')
    words = [path, '--against', '/fix', '--convention', convention]
    report = check(*words)
    assert (report['kinds'], report['settings']) == (['opposite'], {'axes': 'ned'})
    assert check(*words, *report['arguments'])['verdict'] == 'consistent'
    assert check(*words, '--mount-rpy-deg', '0,0,10')['settings'] == {}


def test_a_pose_with_y_up_gets_the_hint_until_it_is_followed(check, tmp_path):
    path = drive().add_poses(axes='y_up').write(tmp_path / 'bag')
    assert '--axes y_up' in check(path)['hints'][0]
    report = check(path, '--axes', 'y_up', '--against', '/pose')
    assert (report['verdict'], report['hints']) == ('consistent', [])
