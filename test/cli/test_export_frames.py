"""Chains, mounts and named bodies in recordings."""

import json

import numpy as np
import pytest

from motions import about, simulate
from recordings import RECORDED, Recording, headings, needs_bags, rows
from rotations import yaw

pytestmark = needs_bags
CHAIN = '--parent-frame', 'map', '--child-frame', 'base'


@pytest.fixture
def export(cli, tmp_path):
    def call(recording, *flags):
        path = recording.write(tmp_path / f'bag{len([*tmp_path.iterdir()])}')
        return cli('export', path, '--degrees', *flags)

    return call


def driving(kind='mcap', topic='/tf'):
    recording = Recording(kind)
    for n in 1, 2, 3:
        recording.add_transforms(topic, ('odom', 'base', n, yaw(n)), ('base', 'arm', n, yaw(9)))
    return recording


@pytest.mark.parametrize('kind', ['mcap', 'sqlite3'])
def test_a_static_link_counts_from_the_start(export, kind):
    recording = driving(kind).add_transforms('/tf_static', ('map', 'odom', 9, yaw(10)))
    result = export(recording, *CHAIN)
    assert (headings(result), result.err) == ([11, 12, 13], '')


def test_a_static_link_that_changes_does_so_when_it_was_recorded(export):
    recording = Recording()
    for n in 1, 2:
        recording.add_transforms('/tf_static', ('map', 'odom', 0, yaw(10 * n)))
        recording.add_transforms('/tf', ('odom', 'base', n, yaw(n)))
    assert headings(export(recording, *CHAIN)) == [11, 22]


def test_another_robots_tree_is_chosen_by_topic(export):
    recording = driving(topic='/a/tf').add_transforms('/b/tf', ('map', 'base', 1, yaw(0)))
    recording.add_transforms('/a/tf_static', ('map', 'odom', 0, yaw(10)))
    assert headings(export(recording, *CHAIN, '--topic', '/a/tf')) == [11, 12, 13]
    assert '/a/tf' in export(recording, *CHAIN).err


def test_a_static_chain_is_one_row(export):
    recording = Recording().add_transforms(
        '/tf_static', ('base', 'odom', 0, yaw(10)), ('odom', 'map', 0, yaw(5)))
    assert headings(export(recording, *CHAIN)) == [-15]


def test_a_chain_that_gives_nothing_says_why(export):
    recording = Recording()
    for n in range(1, 5):
        recording.add_transforms(
            '/tf', ('map', 'odom', n + 8 * 86_400, yaw(0)), ('odom', 'base', n, yaw(0)),
            recorded=RECORDED + n * 10**9)
    result = export(recording, *CHAIN)
    assert (result.status, result.out) == (1, '')
    assert 'map → odom is stamped 8 days ahead of odom → base' in result.err


def test_samples_with_no_answer_are_counted(export):
    result = export(driving().add_transforms('/tf', ('map', 'odom', 2, yaw(10))), *CHAIN)
    assert headings(result) == [12] and 'no answer for 2 of 3 samples' in result.err


def test_a_frame_that_is_only_on_the_static_topic_is_pointed_to(export):
    recording = driving().add_transforms('/tf_static', ('base', 'lidar', 0, yaw(0)))
    result = export(recording, '--topic', '/tf', '--child-frame', 'lidar')
    assert result.status == 1 and 'it is on /tf_static' in result.err


def test_the_mount_comes_from_static_tf_wherever_it_was_recorded(cli, tmp_path):
    recording = Recording().add_run(simulate('side', 0))
    level = cli('check', recording.write(tmp_path / 'plain'), '--json')
    mount = json.loads(level.out)['hints'][0].split()[-1].rstrip('.')
    roll, pitch, _ = np.radians([*map(int, mount.split(','))])
    recording.add_transforms(
        '/tf_static', ('plate', 'imu', 0, about(0, roll)), ('base', 'plate', 0, about(1, pitch)))
    path = recording.write(tmp_path / 'bag')
    result = cli('export', path, '--topic', '/imu', '--body-frame', 'base', '--degrees')
    assert len(rows(result.out)) == len(simulate('side', 0).q)
    assert np.abs([row[2:] for row in rows(result.out)]).max() < 2
    checked = cli('check', path, '--body-frame', 'base', '--json')
    assert (checked.status, json.loads(checked.out)['hints']) == (0, [])


@pytest.mark.parametrize(('topic', 'link', 'words'), [
    ('/tf', ('base', 'imu'), 'base → imu moves, so imu has no fixed mount in base. To follow'),
    ('/tf_static', ('base', 'imu_link'), 'frame imu is not in TF; the nearest name is imu_link'),
])
def test_no_angles_come_without_the_mount(export, topic, link, words):
    recording = Recording().add_run(simulate('rest', 0)).add_transforms(topic, (*link, 1, yaw(0)))
    result = export(recording, '--topic', '/imu', '--body-frame', 'base')
    assert (result.status, result.out) == (1, '') and words in result.err


def bodies(style):
    """Return three messages, of which the second has lost the first body."""
    recording = Recording()
    recording.define('mocap/msg/Body', 'string rigid_body_name\ngeometry_msgs/Quaternion q')
    recording.define('mocap/msg/Each', 'mocap/Body[] bodies')
    recording.define('mocap/msg/Parallel', 'string[] name\ngeometry_msgs/Quaternion[] q')
    for found in {'a': 1, 'b': 11}, {'b': 12}, {'b': 13, 'a': 3}:
        names, turns = [*found], [*map(recording.quaternion, found.values())]
        each = [recording.make('mocap/msg/Body', *pair) for pair in zip(names, turns, strict=True)]
        fields = [each] if style == 'Each' else [names, turns]
        recording.add('/bodies', recording.make(f'mocap/msg/{style}', *fields))
    return recording


@pytest.mark.parametrize('style', ['Each', 'Parallel'])
def test_a_body_is_picked_by_name(export, style):
    assert headings(export(bodies(style), '--child-frame', 'a')) == [1, 3]
    assert headings(export(bodies(style), '--child-frame', 'b')) == [11, 12, 13]
    for flags in (), ('--child-frame', 'c'):
        result = export(bodies(style), *flags)
        assert result.status == 1 and 'Set child_frame to one of: a, b' in result.err


def test_transforms_with_no_names_get_an_indexed_field(export):
    recording = Recording().add_transforms('/poses', ('', '', 1, yaw(1)), ('', '', 1, yaw(2)))
    field = export(recording).err.split()[-1]
    assert headings(export(recording, '--field', field)) == [1]


def test_loose_components_are_found(export):
    recording = Recording()
    recording.define('ins/msg/Fix', 'float32 qw\nfloat64 lat\nfloat32 qx\nfloat32 qy\nfloat32 qz')
    x, y, z, w = yaw(30)
    recording.add('/fix', recording.make('ins/msg/Fix', w, 0, x, y, z))
    assert headings(export(recording)) == [30]


@pytest.mark.parametrize('flags', [
    ('--parent-frame', 'base', '--child-frame', 'imu'), ('--topic', '/imu', '--body-frame', 'base')
])
def test_an_invalid_static_transform_is_named(export, flags):
    recording = Recording().add_run(simulate('rest', 0))
    recording.add_transforms('/tf_static', ('base', 'imu', 0, (0, 0, 0, 0)))
    result = export(recording, *flags)
    assert (result.status, result.out) == (1, '')
    assert 'base → imu is invalid' in result.err and 'It came' not in result.err


@pytest.mark.parametrize(('part', 'said'), [(0.7, 'Kilted and later'), (1, 'doubtful: ')])
def test_a_mount_whose_length_is_not_1_is_used_and_named_once(export, part, said):
    recording, run = Recording(), simulate('rest', 0)
    recording.add_run(run)
    plain = headings(export(recording))
    recording.add_transforms('/tf_static', ('base', 'imu', 0, (0, 0, part, part)))
    result = export(recording, '--body-frame', 'base')
    turns = (np.array(headings(result)) - plain) % 360
    assert turns == pytest.approx([270] * len(run.times), abs=1)
    (line,) = result.err.splitlines()
    assert 'base → imu has the length' in line and said in line


def test_zero_stamps_give_a_row_each(export):
    recording = Recording()
    for n in range(50):
        recording.add_transforms('/tf', ('map', 'base', 0, yaw(n)))
    result = export(recording, *CHAIN)
    assert (headings(result), result.err) == (list(range(50)), '')
