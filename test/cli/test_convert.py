"""quat_euler convert, and the flags that all the commands share."""

import io
from pathlib import Path

import pytest

from processes import CLI, hide, run


@pytest.mark.parametrize(('words', 'expected'), [
    ('0 0 0.8660254 0.5', (2.094395, 0, 0)),
    ('--degrees 0 0 -8.660254e-1 .5', (-120, 0, 0)),
    ('0,0,0.8660254,0.5 --degrees=True --convention AVIATION', (330, 0, 0)),
    ('[0, 0, 1, 0] --degrees false', (3.141593, 0, 0)),
    ('0.5 0 0 0.8660254 --order wxyz --degrees --heading_offset_deg -1e1', (110, 0, 0)),
    ('--mount-rpy-deg -90 0 0 0 0 0 1 --degrees', (0, 0, 90)),
    ('0 0 0 1 --mount-rpy-deg -90,0,0 --degrees', (0, 0, 90)),
    ('--mount-rpy-deg 180,0,0 1 0 0 0', (0, 0, 0)),
    ('1 0 0 0 --mount-rpy-deg [180, 0, 0]', (0, 0, 0)),
])
def test_angles(cli, words, expected):
    result = cli('convert', *words.split())
    names, values, _ = zip(*map(str.split, result.out.splitlines()), strict=True)
    assert names == ('heading', 'attitude', 'bank')
    assert list(map(float, values)) == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize(('words', 'said'), [
    ('0 0 0 0', 'no orientation: the quaternion is all zeros'),
    ('0 -inf 0 1', 'is not finite'),
    ('0 0 1', 'it takes four numbers'),
    ('0 0 0,7 0,7', 'it takes four numbers'),
    ('0 0 0 1 --axes nwd', "axes is 'nwd'; it takes enu"),
    ('0 0 0 1 --degrees=perhaps', 'it takes true or false'),
    ('0 0 0 1 --axis ned', 'there is no flag --axis; did you mean --axes?'),
])
def test_errors_are_one_line(cli, words, said):
    result = cli('convert', *words.split())
    assert result.status and not result.out
    (line,) = result.err.splitlines()
    assert said in line


@pytest.mark.parametrize('command', ['convert', 'demo', 'echo', 'export'])
def test_help(cli, command):
    assert cli(command, '--help').out.startswith(f'usage: quat_euler {command}')


def test_without_ros_only_the_live_commands_fail():
    assert 'heading' in run(CLI, 'convert', 0, 0, 0, 1, prelude=hide('rclpy')).stdout
    for command in 'demo', 'echo':
        result = run(CLI, command, prelude=hide('rclpy'))
        (line,) = result.stderr.splitlines()
        assert result.returncode == 1 and 'needs ROS 2' in line and '[standalone]' in line


POSE = """\
header:
  frame_id: map
pose:
  position:
    x: 5.0
    y: 6.0
    z: 7.0
  orientation:
    x: 0.0
    y: 0.0
    z: -0.7071
    w: 0.7071
---
"""


@pytest.mark.parametrize('text', [
    'x: 0.0 y: 0.0 z: -0.7071 w: 0.7071', 'x: 0.0\r\ny: 0.0\r\nz: -0.7071\r\nw: 0.7071\r\n---',
    'W:0.7071,X:0,Y:0,Z:-0.7071', '{"w": 0.7071, "x": 0, "y": 0, "z": -7.071e-1}', POSE,
    'geometry_msgs.msg.Quaternion(x=0.0, y=0.0, z=-0.7071, w=0.7071)'])
def test_pasted_text_goes_by_its_labels(cli, monkeypatch, text):
    monkeypatch.setattr('sys.stdin', io.StringIO(text))
    for words in [text], text.split(), []:
        result = cli('convert', '--degrees', '--order', 'wxyz', *words)
        assert (result.out.split()[:2], result.err) == (['heading', '-90'], '')


@pytest.mark.parametrize('text', [
    '', 'x: 0 y: 0 z: 1', 'x: 0 x: 0 z: 0 w: 1', 'x: 0 y: 0 z: 0,7 w: 0,7', 'x: 0 y: 0 z: w: 1',
    POSE * 2])
def test_pasted_text_that_is_not_one_quaternion(cli, monkeypatch, text):
    monkeypatch.setattr('sys.stdin', io.StringIO(text))
    result = cli('convert')
    assert result.status == 1 and 'it takes four numbers' in result.err


def test_a_length_far_from_one_is_noted(cli):
    result = cli('convert', 0, 0, 0, 5)
    assert result.status == 0 and 'heading' in result.out and 'its length is 5' in result.err


def test_the_bare_command_helps_and_the_version_is_the_packages(cli):
    result = cli()
    assert (result.status, result.out) == (0, cli('--help').out)
    version = cli('--version').out.split()[1]
    root = Path(__file__).parents[2]
    assert f'<version>{version}<' in (root / 'package.xml').read_text()
    assert f"version='{version}'" in (root / 'setup.py').read_text()


@pytest.mark.parametrize(('first', 'is_noted'), [('-1.0', True), ('0.1', False)])
def test_a_pasted_flag_for_no_orientation_is_noted(cli, first, is_noted):
    result = cli('convert', f'x: 0 y: 0 z: 0 w: 1 orientation_covariance: - {first} - 0.0')
    assert (result.status, 'means no orientation' in result.err) == (0, is_noted)
