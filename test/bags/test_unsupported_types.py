"""A type that cannot be read from a recording is called that, with no advice to find a file."""

from contextlib import closing
import sqlite3

import pytest

from recordings import Recording, headings, needs_bags, storage_file

pytestmark = needs_bags

RULE = '=' * 80
QUATERNION = 'geometry_msgs/Quaternion q\n'
WIDE, FEEDBACK, EVENT = 'my/msg/Wide', 'my/action/Go_FeedbackMessage', 'my/srv/Get_Event'
GENERATED = 'Action feedback and service events are not supported'


def idl(field_type):
    """Return a definition as rosbag2 stores it when it does not understand the .msg file."""
    fields = f'{field_type} label; geometry_msgs::msg::Quaternion q;'
    return f'{RULE}\nIDL: {WIDE}\nmodule my {{ module msg {{ struct Wide {{ {fields} }}; }}; }};'


def record(path, name, syntax, text):
    """Return a bag in which /odd has this type, beside the healthy topic /attitude."""
    recording = Recording('sqlite3').add_headings([5])
    recording.add('/odd', recording.quaternion(7))
    bag = recording.write(path / 'bag')
    with closing(sqlite3.connect(storage_file(bag), isolation_level=None)) as database:
        database.execute("UPDATE topics SET type = ? WHERE name = '/odd'", [name])
        database.execute(
            'UPDATE message_definitions SET topic_type = ?, encoding = ?, '
            "encoded_message_definition = ? WHERE topic_type = 'geometry_msgs/msg/Quaternion'",
            [name, syntax, text])
    return bag


@pytest.mark.parametrize(('name', 'syntax', 'text', 'said'), [
    (WIDE, 'ros2msg', f'wstring label\n{QUATERNION}', 'has a wstring field'),
    (WIDE, 'ros2msg', f'{QUATERNION}  wstring<=4[] labels', 'has a wstring field'),
    (WIDE, 'ros2msg', f'Tag tag\n{RULE}\nMSG: my/Tag\nwstring label', 'has a wstring field'),
    (WIDE, 'ros2idl', idl('wstring'), 'has a wstring field'),
    (WIDE, 'ros2idl', idl('sequence<wstring<4> >'), 'has a wstring field'),
    (WIDE, 'ros2idl', idl('wchar'), 'has a wchar field'),
    (WIDE, 'ros2idl', idl('long double'), 'has a float128 field'),
    (FEEDBACK, 'unknown', '', GENERATED),
    (FEEDBACK, 'ros2msg', f'{RULE}\nACTION: my/action/Go\n---\n---\n{QUATERNION}', GENERATED),
    (EVENT, 'unknown', '', GENERATED),
    (EVENT, 'ros2msg', f'{RULE}\nSRV: my/srv/Get\n---\n{QUATERNION}', GENERATED),
], ids=range(11))
def test_it_is_not_supported_and_blocks_no_other_topic(cli, tmp_path, name, syntax, text, said):
    bag = record(tmp_path, name, syntax, text)
    result = cli('export', bag, '--topic', 'odd')
    assert (result.status, result.out) == (1, '')
    assert name in result.err and said in result.err and 'not supported' in result.err
    assert '--msg-path' not in result.err
    assert headings(cli('export', bag, '--degrees')) == [5]


def test_a_wstring_in_a_file_under_msg_path(cli, tmp_path):
    (tmp_path / 'Wide.msg').write_text(f'wstring label\n{QUATERNION}')
    bag = record(tmp_path, WIDE, 'unknown', '')
    result = cli('export', bag, '--topic', 'odd', '--msg-path', tmp_path / 'Wide.msg')
    assert result.status == 1 and 'has a wstring field' in result.err


@pytest.mark.parametrize(('name', 'text'), [
    (FEEDBACK, QUATERNION), (WIDE, f'# wstring would not do\n{QUATERNION}')])
def test_an_ordinary_definition_is_read_whatever_its_name_or_comments(cli, tmp_path, name, text):
    bag = record(tmp_path, name, 'ros2msg', text)
    assert headings(cli('export', bag, '--topic', 'odd', '--degrees')) == [7]
