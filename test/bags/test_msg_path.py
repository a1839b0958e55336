"""Types that a bag does not define come from a workspace or from --msg-path."""

from handmade import execute
import pytest

from recordings import Recording, headings, needs_bags

pytestmark = needs_bags

BODY = 'std_msgs/Header header\nInner inner\nuint32 tail\n'
INNER = 'uint8 flag\ngeometry_msgs/Quaternion q\n'
OTHER = 'float64 other\n'


def record(path, damaged=None):
    recording = Recording('sqlite3')
    recording.define('my_msgs/msg/Inner', INNER)
    recording.define('my_msgs/msg/Body', BODY)
    for n in 1, 2, 3:
        inner = recording.make('my_msgs/msg/Inner', 1, recording.quaternion(n))
        body = recording.make('my_msgs/msg/Body', recording.header(n, frame='f' * 9 * n), inner, 7)
        recording.add('/body', body, cut=-2 if n == damaged else None)
    return recording.write(path)


@pytest.fixture
def export(cli, tmp_path, monkeypatch):
    """Export a bag as Humble leaves it, among files that are given as {path: text}."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv('AMENT_PREFIX_PATH', raising=False)

    def call(files, *paths, damaged=None, script='DROP TABLE message_definitions'):
        for name, text in files.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(text)
        bag = execute(record(tmp_path / 'bag', damaged), script)
        flags = (f'--msg-path={path}' for path in paths)
        return cli('export', bag, '--degrees', '--no-check', *flags)  # the frame changes

    return call


def package(folder, body=BODY, inner=INNER):
    return {f'{folder}/Body.msg': body, f'{folder}/Inner.msg': inner}


def test_the_error_names_the_type_and_the_flag(export):
    result = export({})
    assert result.status == 1 and 'no topic holds' not in result.err
    assert 'my_msgs/msg/Body' in result.err and '--msg-path' in result.err


def test_a_missing_nested_type_is_named(export):
    assert 'my_msgs/msg/Inner is not in the bag' in export({'Body.msg': BODY}, 'Body.msg').err


@pytest.mark.parametrize(('files', 'paths'), [
    (package('my_msgs/msg'), ['my_msgs']),
    (package('my_msgs/msg'), ['my_msgs/msg']),
    (package('loose', body='\ufeff' + BODY.replace('\n', '\r\n')), ['loose']),
    (package('a') | package('b', OTHER, OTHER), ['a/Body.msg', 'a/Inner.msg', 'b']),
    (package('src/a_msgs/msg', OTHER, OTHER) | package('src/my_msgs/msg'), ['src']),
    (package('src/main/msg/versioned') | {'src/main/package.xml': '<name>my_msgs</name>'}, ['.']),
    (package('src/my_msgs/msg') | package('install/share/my_msgs/msg'), ['.']),
])
def test_each_kind_of_path(export, files, paths):
    result = export(files, *paths)
    assert (headings(result), result.err) == ([1, 2, 3], '')


def test_a_tree_of_links_with_a_loop(export, tmp_path):
    (tmp_path / 'src').mkdir()
    (tmp_path / 'src/my_msgs').symlink_to('../elsewhere')
    (tmp_path / 'src/loop').symlink_to('.')
    assert headings(export(package('elsewhere/msg'), 'src')) == [1, 2, 3]


def test_the_topmost_sourced_workspace(export, monkeypatch):
    monkeypatch.setenv('AMENT_PREFIX_PATH', 'none:over:under')
    files = package('under/share/my_msgs/msg', body=OTHER) | {
        'over/share/my_msgs/msg/Body.idl':
            '#include "my_msgs/msg/Inner.idl"\nmodule my_msgs { module msg { struct Body {\n'
            'std_msgs::msg::Header header; my_msgs::msg::Inner inner; uint32 tail; }; }; };'}
    assert headings(export(files)) == [1, 2, 3]


def test_the_flag_comes_before_a_workspace(export, monkeypatch):
    monkeypatch.setenv('AMENT_PREFIX_PATH', 'ws')
    files = package('ws/share/my_msgs/msg', OTHER) | package('right')
    assert headings(export(files, 'right')) == [1, 2, 3]


def test_the_bag_comes_before_the_flag(export):
    assert headings(export(package('a', OTHER), 'a', script='')) == [1, 2, 3]


def test_a_definition_that_the_recorder_could_not_find(export):
    script = "UPDATE message_definitions SET encoding = 'unknown', encoded_message_definition = ''"
    assert headings(export(package('a'), 'a', script=script)) == [1, 2, 3]


@pytest.mark.parametrize(('files', 'said'), [
    (package('a', body=OTHER + BODY), 'a/Body.msg, a/Inner.msg does not fit the recorded bytes'),
    (package('a', inner=INNER + OTHER), 'a message of 64 bytes is too short'),
    (package('a', body=BODY.replace('uint32 tail', '')), 'accounts for 60 of the 64'),
    (package('a', body='what is this ?\n!'), 'my_msgs/msg/Body in a/Body.msg cannot be read'),
    (package('a', inner='Body body'), 'contains itself'),
    (package('a/1') | package('a/2', OTHER), 'a/1/Body.msg and a/2/Body.msg differ'),
    (package('a/other_msgs/msg'), 'my_msgs/msg/Body is not in the bag'),
    ({'a/README': ''}, '--msg-path a holds no .msg file'),
    ({}, '--msg-path a does not exist'),
])
def test_a_wrong_definition_gives_no_row(export, files, said):
    result = export(files, 'a')
    assert (result.status, result.out) == (1, '') and said in result.err


def test_a_wrong_definition_that_padding_hides_in_the_first_messages(export):
    result = export(package('a', inner='geometry_msgs/Quaternion q'), 'a')
    assert result.status == 1 and 'accounts for 80 of the 88' in result.err


def test_one_truncated_message_is_dropped_and_counted(export):
    result = export(package('a'), 'a', damaged=2)
    assert headings(result) == [1, 3] and '(1 of 3 messages)' in result.err
