"""quat_euler convert, and the flags that all the commands share."""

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
    ('0 0 0 1 --axes nwu', "axes is 'nwu'; it takes enu"),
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
