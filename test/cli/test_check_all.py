"""`quat_euler check --all` on recordings, and what makes `check` fit for CI."""

from dataclasses import replace
import json
import os
import subprocess

import numpy as np
import pytest

from drives import corners
from motions import FAULTS, simulate
from processes import CLI, TIMEOUT, command
from quat_euler_node.monitors.counts import LengthMonitor
from recorded_drives import RecordedDrive
from recordings import Recording, needs_bags

pytestmark = needs_bags


@pytest.fixture(scope='module')
def bag(tmp_path_factory):
    """Record a robot whose wheels turn too far, with much else that is no finding."""
    recording = RecordedDrive(corners()).add_imu(offset=30).add_fixes().add_poses('/lidar')
    recording.add_poses('/odom', scale=1.3).add_poses('/goal_pose', scale=-1)
    recording.add_imu('/imu/euler/imu', offset=30)
    start = int(corners().times[0])
    recording.add('/zero', recording.quaternion(q=(0, 0, 0, 0)), recorded=start * 10**9)
    plan = recording.make('nav_msgs/msg/Path', recording.header(start), [])
    recording.add('/plan', plan, recorded=start * 10**9)
    recording.define('my_msgs/msg/Two', 'geometry_msgs/Quaternion a\ngeometry_msgs/Quaternion b')
    two = recording.make('my_msgs/msg/Two', recording.quaternion(), recording.quaternion())
    recording.add('/two', two, recorded=start * 10**9)
    return recording.write(tmp_path_factory.mktemp('all') / 'bag')


def inputs(result):
    return {each['topic']: each for each in json.loads(result.out)['inputs']}


def test_the_wrong_topic_alone_is_blamed_and_an_unreadable_one_has_its_reason(cli, bag):
    result = cli('check', bag, '--all', '--json')
    found = inputs(result)
    assert (result.status, result.err) == (3, '')
    assert {name: each['verdict'] for name, each in found.items()} == {
        '/imu': 'consistent', '/lidar': 'consistent', '/odom': 'inconsistent',
        '/two': 'undecided', '/zero': 'undecided'}
    assert [finding['kind'] for finding in found['/odom']['findings']] == ['scale']
    assert 'several quaternions' in found['/two']['notes'][0]
    assert 'all zeros' in found['/zero']['notes'][0]
    assert json.loads(result.out)['left_out'] == ['/goal_pose', '/imu/euler/imu', '/plan']
    assert found['/imu']['settings'] == {}
    assert found['/imu']['against'][-1]['offset_deg'] == pytest.approx(30, abs=1)


def test_the_table(cli, bag):
    lines = cli('check', bag, '--all').out.splitlines()
    assert lines[0] == 'The robot: inconsistent' and len(lines) < 24
    assert lines[2].split() == ['/imu', '20', 'consistent', '-', '/lidar,', '/fix']
    assert lines[4].split() == ['/odom', '10', 'inconsistent', 'scale', '-']


@pytest.mark.parametrize(('topic', 'reference'), [('/imu', '/odom'), ('/odom', '/imu')])
def test_the_first_line_names_the_suspect(cli, bag, topic, reference):
    result = cli('check', bag, '--topic', topic, '--against', reference)
    assert (result.status, result.out.splitlines()[0]) == (
        3, f'{topic} against {reference}: inconsistent; the suspect is /odom')


def test_a_bug_in_one_check_is_that_topics_line(cli, bag, monkeypatch, guarded_errors):
    monkeypatch.setattr(LengthMonitor, 'finish', lambda self: 1 / (self._counts.converted < 900))
    found = inputs(cli('check', bag, '--all', '--json'))
    assert found['/imu']['verdict'] == 'undecided' and 'a bug' in found['/imu']['notes'][0]
    assert found['/lidar']['verdict'] == 'consistent'
    guarded_errors.clear()


def test_a_topic_that_ends_early_does_not_pass_and_the_choice_suggests_all(cli, tmp_path):
    recording = Recording().add_run(simulate('hand', 0, seconds=40, rate=20), '/a')
    path = recording.add_run(simulate('hand', 1, rate=20), '/b').write(tmp_path / 'bag')
    found = inputs(cli('check', path, '--all', '--json'))
    assert [each['verdict'] for each in found.values()] == ['consistent', 'undecided']
    assert '20 s before' in found['/b']['notes'][0] and '--all' in cli('check', path).err


@pytest.mark.parametrize(('lost', 'kinds', 'gaps'), [
    (slice(0, 300), [], 0), (slice(500, 545), [], 1), (slice(500, 560), ['dropouts'], 1),
    (slice(900, None), ['dropouts'], 0)])
def test_invalid_samples_after_the_first_valid_one_are_dropouts(cli, tmp_path, lost, kinds, gaps):
    run = simulate('hand', 0, rate=50)
    q = run.q.copy()
    q[lost] = np.nan
    result = cli('check', Recording().add_run(replace(run, q=q)).write(tmp_path / 'b'), '--json')
    found = json.loads(result.out)
    assert [finding['kind'] for finding in found['findings']] == kinds and result.err == ''
    assert (found['invalid_samples'], found['gaps']) == (len(q[lost]), gaps)
    valid = run.times[np.isfinite(q[:, 0])]
    assert found['longest_gap_s'] == pytest.approx(gaps * np.diff(valid).max(), abs=0.002)
    assert found['rate_hz'] == pytest.approx((len(valid) - 1) / np.ptp(valid), abs=0.002)


@pytest.mark.parametrize('is_unbuffered', ['', '1'])
def test_a_closed_pipe_keeps_the_status(tmp_path, is_unbuffered):
    run = FAULTS['inverse'][0](simulate('hand', 0, rate=20))
    reading, writing = os.pipe()
    os.close(reading)
    result = subprocess.run(
        command(CLI, 'check', Recording().add_run(run).write(tmp_path / 'bag')), stdout=writing,
        env=os.environ | {'PYTHONUNBUFFERED': is_unbuffered}, timeout=TIMEOUT)
    os.close(writing)
    assert result.returncode == 3


def test_the_advice_for_one_topic_is_not_given_for_all(cli, tmp_path):
    run = simulate('hand', 0, rate=20)
    recording = Recording().add_run(run).add_run(FAULTS['w first'][0](run), topic='/ins')
    bag = recording.write(tmp_path / 'bag')
    flags = '--topic /ins --fields-hold wxyz'
    assert f'Add: fields_hold:=wxyz (to test it, check with {flags})' in (
        cli('check', bag, '--all').out)
    assert cli('check', bag, *flags.split()).status == 0
