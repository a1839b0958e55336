"""The node's parameter file, as `export` and `check` read it."""

import json

import pytest

from drives import corners
from recorded_drives import RecordedDrive
from recordings import Recording, headings, needs_bags

pytestmark = needs_bags

SOURCES = """\
/**:
  ros__parameters:
    sources: [imu, compass]
    imu: {topic: /imu}
    compass.topic: /pose
    compass.axes: ned
"""


@pytest.fixture
def export(cli, tmp_path):
    recording = Recording().add_headings([10], '/imu').add_headings([20], '/r1/imu')
    bag = recording.add_headings([30], '/r2/imu').write(tmp_path / 'bag')

    def call(text, *words):
        (tmp_path / 'robot.yaml').write_text(text)
        return cli('export', bag, '--degrees', '--params-file', tmp_path / 'robot.yaml', *words)

    return call


def section(node, values='topic: imu, heading_offset_deg: 1'):
    return f'{node}: {{ros__parameters: {{{values}}}}}\n'


@pytest.mark.parametrize(('text', 'words', 'heading'), [
    (section('/**'), [], 11),
    (section('quat_euler'), ['--heading-offset-deg', 5], 15),
    (section('/**'), ['--topic', '/r2/imu'], 31),
    (section('/r1/quat_euler'), [], 21),
    ('r1:\n  ' + section('quat_euler'), [], 21),
    (section('/*/quat_euler'), ['--ros-args', '-r', '__ns:=/r2'], 31),
    (section('/r1/quat_euler') + section('/r2/quat_euler'), ['--ros-args', '-r', '__ns:=/r2'], 31),
    (section('mine'), ['--ros-args', '-r', '__node:=mine', '--', '--heading-offset-deg', 2], 12),
    (section('/**') + section('/**', 'heading_offset_deg: 3'), [], 13),
    (section('/**') + section('ekf', 'frequency: 30, topic: other'), [], 11),
    (section('/**', 'axes: enu'), ['--ros-args', '-r', 'orientation:=/r1/imu'], 20),
    (section('/**'), ['--ros-args', '-p', 'heading_offset_deg:=4.0'], 14),
    (section('/**', 'sources: [a, b], a.topic: imu, b: {topic: r1/imu}'), ['--source', 'b'], 20),
    (section('/**', 'sources: [a, b], a.topic: imu, a.tare: true'), ['--topic', 'imu'], 0),
])
def test_a_file_means_what_it_means_to_the_node(export, text, words, heading):
    result = export(text, *words)
    assert (headings(result), result.err) == ([heading], '')


@pytest.mark.parametrize(('text', 'words', 'message'), [
    (section('ekf') + section('/**', 'use_sim_time: true'), [], 'are: /ekf, /**'),
    (section('/r1/quat_euler') + section('/r2/quat_euler') + section('/**'), [], '/r2/quat_euler'),
    (section('/**', 'heading_offset_deg: 045'), [], 'ROS reads as octal: 37'),
    (section('/**'), ['--ros-args', '-p', 'axes:=[ned'], 'write -p NAME:=VALUE'),
    (section('/**'), ['--ros-args', '-r', 'a:=b', '--tare'], '--tare is not understood'),
    ('topic: /imu\n', [], 'are: none'),
    (SOURCES, [], 'choose a --source: there are imu (/imu), compass (/pose)'),
    (SOURCES, ['--source', 'gps'], 'no source gps; there are imu (/imu), compass (/pose)'),
    (SOURCES.replace('ned', 'net'), ['--source', 'imu'], "compass.axes is 'net'"),
])
def test_an_error_lists_what_is_there(export, text, words, message):
    result = export(text, *words)
    assert (result.status, result.out) == (1, '') and message in result.err


def test_what_is_not_read_is_said(export):
    result = export(section('/**', 'topic: imu, axis: ned') + section('other_euler'))
    assert 'did you mean axes?' in result.err and 'and not for /other_euler' in result.err


def test_check_takes_all_the_sources_or_one_with_another_as_its_reference(cli, tmp_path):
    file = tmp_path / 'robot.yaml'
    file.write_text(SOURCES)
    recording = RecordedDrive(corners()).add_imu().add_poses(axes='ned').add_poses('/other')
    words = ['check', recording.write(tmp_path / 'bag'), '--params-file', file, '--json']

    def verdicts(*more):
        result = cli(*words, *more)
        found = json.loads(result.out)['inputs']
        return result.status, {each.get('source'): each['verdict'] for each in found}

    assert verdicts() == (0, {'imu': 'consistent', 'compass': 'consistent'})
    assert verdicts('--all')[1][None] == 'consistent'
    (against,) = json.loads(cli(*words, '--source', 'imu', '--against', 'compass').out)['against']
    assert (against['topic'], against['scale']) == ('/pose', pytest.approx(1, abs=0.02))
    file.write_text(SOURCES.replace('/pose', '/missing'))
    assert verdicts() == (4, {'imu': 'consistent', 'compass': 'undecided'})
