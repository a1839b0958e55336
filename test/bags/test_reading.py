"""quat_euler export: every kind of bag gives the right rows."""

from dataclasses import astuple
import sqlite3

from handmade import execute, read
import numpy as np
import pytest
import yaml

from processes import CLI, hide, run
from quat_euler_node import euler_from_quaternion
from recordings import RECORDED, STAMPED, Recording, headings, needs_bags, rows, storage_file

pytestmark = needs_bags


@pytest.mark.parametrize(('kind', 'compression'), [
    ('mcap', None), ('mcap', 'STORAGE'), ('mcap', 'FILE'), ('mcap', 'MESSAGE'),
    ('sqlite3', None), ('sqlite3', 'FILE'), ('sqlite3', 'MESSAGE'),
    ('ros1', None), ('ros1', 'BZ2'), ('ros1', 'LZ4'),
])
def test_folders_and_bare_files_at_full_precision(cli, tmp_path, kind, compression):
    recording = Recording(kind, compression).add_headings(range(30))
    recording.add('/chatter', recording.make('std_msgs/msg/String', 'hello'))
    bag = recording.write(tmp_path / 'bag')
    expected = [
        (f'{n}.000000001', *euler_from_quaternion(astuple(recording.quaternion(n))[:4]))
        for n in range(30)]
    for path in bag, storage_file(bag):
        result = cli('export', path)
        assert (result.status, result.err) == (0, '')
        assert result.out.startswith('time,heading,attitude,bank\n')
        assert rows(result.out) == expected


@pytest.mark.parametrize('kind', ['mcap', 'sqlite3', 'ros1'])
def test_split_recordings(cli, tmp_path, kind):
    folder = tmp_path / 'split'
    folder.mkdir()
    for n in range(11):
        part = Recording(kind).add_headings([100 * n]).write(tmp_path / f'run_{n}')
        storage_file(part).rename(folder / storage_file(part).name)
    words = 'export', folder, '--degrees', '--wrap', 'continuous'
    assert headings(cli(*words)) == list(range(0, 1100, 100))

    if kind != 'ros1':
        metadata = yaml.safe_load((part / 'metadata.yaml').read_text())
        ending = next(folder.iterdir()).suffix
        metadata['rosbag2_bagfile_information']['relative_file_paths'] = [
            f'run_{n}{ending}' for n in range(11)]
        (folder / 'metadata.yaml').write_text(yaml.dump(metadata))
        assert headings(cli(*words)) == list(range(0, 1100, 100))


def test_a_ros1_bag_written_out_of_order_comes_in_order(cli, tmp_path):
    recording = Recording('ros1')
    for n in *range(0, 40, 2), *range(1, 40, 2), *range(40, 80):
        recording.add('/q', recording.quaternion(n), RECORDED + n)
    assert headings(cli('export', recording.write(tmp_path / 'a'), '--degrees')) == [*range(80)]


@pytest.mark.parametrize('kind', ['mcap', 'sqlite3', 'ros1'])
def test_topics_can_be_read_one_after_another_and_again(tmp_path, kind):
    recording = Recording(kind).add_headings(range(9), '/a').add_headings(range(5), '/b')
    bag = recording.write(tmp_path / 'bag')
    for recover in False, True:
        found = read(bag, '/b', '/a', '/b', recover=recover)
        sent = [(time, data) for _, _, time, data in recording.messages()]
        assert found == sent[9:] + sent


def test_time_is_the_stamp_or_else_the_recording_time(cli, tmp_path):
    recording = Recording()
    for stamp in (1_700_000_000, 999_999_999), (0, 0), (-1, 250_000_000):
        header = recording.header(*stamp)
        recording.add('/a', recording.make(STAMPED, header, recording.quaternion()))
    recording.add('/b', recording.quaternion())
    bag = recording.write(tmp_path / 'bag')
    assert [row[0] for row in rows(cli('export', bag, '--topic', 'a').out)] == [
        '1700000000.999999999', '1700000000.000000002', '-0.750000000']
    result = cli('export', bag, '--topic', '/b', '--convention', 'rpy')
    assert result.out.startswith('time,roll,pitch,yaw\n1700000000.000000004,')


def test_rows_keep_their_order_across_blocks_and_unusual_stamps(cli, tmp_path):
    recording = Recording()
    stamps = [(n + 1, n) for n in range(450)]
    times = [f'{n + 1}.{n:09}' for n in range(450)]
    stamps[0], times[0] = (0, 5), '0.000000005'
    stamps[250], times[250] = (250, 1_500_000_000), '251.500000000'
    for stamp in stamps:
        header = recording.header(*stamp)
        recording.add('/a', recording.make(STAMPED, header, recording.quaternion(q=(0, 0, 0, 1))))
    printed = cli('export', recording.write(tmp_path / 'bag')).out
    assert printed.splitlines() == [
        'time,heading,attitude,bank', *(f'{time},0.0,0.0,0.0' for time in times)]


def test_standard_output_gets_the_rows_before_a_damaged_message(cli, tmp_path):
    bag = Recording('sqlite3', 'MESSAGE').add_headings(range(5)).write(tmp_path / 'bag')
    execute(bag, 'UPDATE messages SET data = substr(data, 1, 12) WHERE id = 4')
    result = cli('export', bag)
    assert result.status == 1
    assert [row[0] for row in rows(result.out)] == ['0.000000001', '1.000000001', '2.000000001']


def test_several_topics_are_listed(cli, tmp_path):
    bag = Recording().add_headings([1, 2], '/left').add_headings([1, 2, 3], '/right').write(
        tmp_path / 'bag')
    for words, said in ([], 'several topics'), (['--topic', 'rigt'], 'did you mean /right?'):
        result = cli('export', bag, *words)
        assert result.status == 1 and not result.out and said in result.err
        assert f'/left  {STAMPED}  2 messages\n  /right  {STAMPED}  3 messages' in result.err


@pytest.mark.parametrize('kind', ['mcap', 'ros1'])
def test_drops_are_summed_up_by_cause(cli, tmp_path, kind):
    recording = Recording(kind)
    for q in (0, 0, 0, 0), (0, 0, 0, 0), (np.nan, 0, 0, 1), (0, 0, 2, 2):
        recording.add('/q', recording.quaternion(q=q))
    recording.add('/q', recording.quaternion(), cut=20)
    result = cli('export', recording.write(tmp_path / 'bag'), '--degrees')
    assert headings(result) == [90]
    for words in 'all zeros (2 of 5', 'infinity (1 of 5', 'CDR (1 of 5', 'over 1% (1 of 5':
        assert words in result.err


@pytest.mark.parametrize(('name', 'text'), [
    ('my_msgs/msg/Attitude', 'float32[4] q'), ('my_msgs/msg/Float32MultiArray', 'float32[] q')])
def test_a_plain_array_is_not_said_to_be_no_orientation(cli, tmp_path, name, text):
    recording = Recording()
    recording.add('/chatter', recording.make('std_msgs/msg/String', 'hello'))
    assert 'no topic holds an orientation' in cli('export', recording.write(tmp_path / 'a')).err
    recording.define(name, text)
    recording.add('/q', recording.make(name, np.float32([1, 0, 0, 1])))
    bag = recording.write(tmp_path / 'b')
    said = cli('export', bag).err
    assert 'no topic holds' not in said and f'/q  {name}  1 messages  has a plain array' in said
    words = '--topic', 'q', '--field', 'q', '--order', 'wxyz', '--degrees'
    assert headings(cli('export', bag, *words)) == [90]


def test_types_that_only_the_bag_defines(cli, tmp_path):
    recording, name = Recording(), 'px4_msgs/msg/VehicleAttitude'
    recording.define(name, 'uint64 timestamp\nfloat32[4] q\nfloat32[4] delta_q_reset')
    recording.add('/fmu', recording.make(name, 5_000_001, *np.float32([[1, 0, 0, 0]] * 2)))
    result = cli('export', recording.write(tmp_path / 'bag'), '--degrees')
    assert rows(result.out) == [('5.000001000', 90, 0, 0)]


@pytest.mark.parametrize('kind', ['mcap', 'ros1'])
def test_tf(cli, tmp_path, kind):
    recording, name = Recording(kind), 'tf/msg/tfMessage'
    recording.define(name, 'geometry_msgs/TransformStamped[] transforms')
    origin = recording.make('geometry_msgs/msg/Vector3', 0, 0, 0)
    recording.add('/tf', recording.make(name, [
        recording.make(
            'geometry_msgs/msg/TransformStamped', recording.header(n), child,
            recording.make('geometry_msgs/msg/Transform', origin, recording.quaternion(n)))
        for n, child in enumerate(['odom', '/base', 'base'])]))
    bag = recording.add_headings([7]).write(tmp_path / 'bag')
    assert headings(cli('export', bag, '--child-frame', 'base', '--degrees')) == [1, 2]
    result = cli('export', bag, '--topic', 'tf')
    assert result.status == 1 and 'Set child_frame to one of: base, odom' in result.err


def test_a_bag_with_no_definitions(cli, tmp_path):
    recording = Recording('sqlite3').add_headings([5])
    recording.define('my_msgs/msg/Mine', 'geometry_msgs/Quaternion q')
    recording.add('/mine', recording.make('my_msgs/msg/Mine', recording.quaternion()))
    bag = recording.write(tmp_path / 'bag')
    database = sqlite3.connect(storage_file(bag), isolation_level=None)
    database.execute('DELETE FROM message_definitions')
    database.close()
    assert headings(cli('export', bag, '--degrees')) == [5]
    result = cli('export', bag, '--topic', 'mine')
    assert result.status == 1
    assert 'the definition of my_msgs/msg/Mine is not in the bag' in result.err


def test_a_definition_stored_as_idl(cli, tmp_path):
    recording = Recording('sqlite3')
    recording.define('my_msgs/msg/Mine', 'uint8 flag\ngeometry_msgs/Quaternion q')
    recording.add('/mine', recording.make('my_msgs/msg/Mine', 1, recording.quaternion(5)))
    bag = recording.write(tmp_path / 'bag')
    idl = ''.join(
        f'{"=" * 80}\nIDL: {package}/msg/{name}\n{include}\n'
        f'module {package} {{ module msg {{ struct {name} {{ {fields} }}; }}; }};\n'
        for package, name, include, fields in (
            ('my_msgs', 'Mine', '#include "geometry_msgs/msg/Quaternion.idl"',
             'uint8 flag; geometry_msgs::msg::Quaternion q;'),
            ('geometry_msgs', 'Quaternion', '', 'double x; double y; double z; double w;')))
    database = sqlite3.connect(storage_file(bag), isolation_level=None)
    database.execute(
        "UPDATE message_definitions SET encoding = 'ros2idl', encoded_message_definition = ?",
        [idl])
    database.close()
    assert headings(cli('export', bag, '--degrees')) == [5]


def test_it_needs_no_ros(tmp_path):
    bag = Recording().add_headings([5]).write(tmp_path / 'bag')
    result = run(CLI, 'export', bag, '--degrees', prelude=hide('rclpy', 'geometry_msgs', 'yaml'))
    assert rows(result.stdout)[0][1:] == pytest.approx((5, 20, -10))


@pytest.mark.parametrize('frames', [['map'] * 90, ['', 'a', 'odom'] * 30, ['', '\N{DEGREE SIGN}']])
def test_ros1s_packed_bytes_give_what_cdr_gives(cli, tmp_path, frames):
    results = []
    for kind in 'ros1', 'mcap':
        recording = Recording(kind)
        origin = recording.make('geometry_msgs/msg/Point', 1, 2, 3)
        poses = [
            recording.make(
                'geometry_msgs/msg/PoseStamped', recording.header(n + 1, frame=frame),
                recording.make('geometry_msgs/msg/Pose', origin, recording.quaternion(n)))
            for n, frame in enumerate(frames)]
        for length in *range(1, len(poses) + 1), *[len(poses)] * 3:
            path = recording.make('nav_msgs/msg/Path', recording.header(99), poses[:length])
            recording.add('/path', path)
        recording.add('/path', path, cut=-1)
        results.append(cli(
            'export', recording.write(tmp_path / kind), '--degrees', '--no-check',
            '--field', 'poses[-1].pose.orientation'))
    assert headings(results[0]) == [*range(len(frames)), *[len(frames) - 1] * 3]
    assert results[0] == results[1] and 'truncated' in results[0].err
