"""The flags, the launch arguments and the CSV of format version 1 keep working."""

import pytest

from quat_euler_node.ros.launch.plan import ARGUMENTS
from recordings import Recording, needs_bags

CONVERT = (
    'convention axes degrees no-degrees order pole-margin-deg mount-rpy-deg heading-offset-deg '
    'wrap')
FLAGS = {
    'convert': CONVERT,
    'demo': 'seconds',
    'echo': f'{CONVERT} field child-frame type reliability depth seconds',
    'export': f'{CONVERT} field child-frame topic output plot',
}


@pytest.mark.parametrize('command', FLAGS)
def test_flags(cli, command):
    words = cli(command, '--help').out.replace(',', ' ').split()
    assert [flag for flag in FLAGS[command].split() if f'--{flag}' not in words] == []


def test_what_convert_prints(cli):
    assert cli('convert', 0, 0, 1, 1, '--degrees').out == (
        'heading   90 deg\nattitude  0 deg\nbank      0 deg\n')


def test_launch_arguments():
    assert ARGUMENTS.keys() >= {
        'convention', 'axes', 'degrees', 'order', 'pole_margin_deg', 'mount_rpy_deg',
        'heading_offset_deg', 'wrap', 'field', 'child_frame', 'type', 'reliability', 'depth',
        'topic', 'marker_frame', 'sources', 'output', 'namespace', 'params_file', 'use_sim_time',
        'rviz'}


@needs_bags
def test_the_csv(cli, tmp_path):
    recording = Recording()
    recording.add('/q', recording.quaternion(q=(0, 0, 1, 1)))
    cli('export', recording.write(tmp_path / 'bag'), '-o', tmp_path / 'a.csv')
    assert (tmp_path / 'a.csv').read_bytes() == (
        b'time,heading,attitude,bank\n1700000000.000000001,1.5707963267948966,0.0,0.0\n')
