"""No name from a recording or a message can control the terminal."""

import json
import pty

import pytest

from motions import simulate
from quat_euler_node.cli.readout import Readout
from quat_euler_node.escaping import EscapingStream, escaped
from recordings import Recording, needs_bags
from samples import imu

NAME, SHOWN = 'a\x1b[2J\r\x9b\x07b', r'a\x1b[2J\r\x9b\x07b'


def test_only_what_a_terminal_obeys_is_escaped():
    assert escaped(f'{NAME}\x7f\u202e\udc9b') == SHOWN + r'\x7f\u202e\udc9b'
    assert escaped('map → 基座\t90°\n') == 'map → 基座\t90°\n'


@needs_bags
@pytest.mark.parametrize(('words', 'stream'), [
    (['export', '--topic', '/none'], 'err'),
    (['export', '--parent-frame', 'map', '--child-frame', 'base'], 'err'),
    (['check'], 'out')])
def test_recorded_names(cli, tmp_path, words, stream):
    recording = Recording().add_run(simulate('rest', 0), f'/{NAME}')
    recording.add_transforms('/tf', ('map', NAME, 1, (0, 0, 1, 1)))
    recording.add_transforms('/tf', (NAME, 'base', 1, (0, 0, 0, 1)))
    result = cli(*words, recording.write(tmp_path / 'bag'))
    assert SHOWN in getattr(result, stream)
    assert not set('\x1b\r\x9b\x07') & set(result.out + result.err)


@needs_bags
def test_json_has_the_true_name(cli, tmp_path):
    bag = Recording().add_run(simulate('rest', 0), f'/{NAME}\x7f').write(tmp_path / 'bag')
    assert json.loads(cli('check', bag, '--json').out)['topic'] == f'/{NAME}\x7f'


def test_the_live_line_moves_the_cursor_and_its_text_does_not():
    ours, theirs = pty.openpty()
    with open(ours, 'rb', buffering=0) as terminal, open(theirs, 'w') as file:
        Readout(file=EscapingStream(file)).show(f'{NAME}\nc')
        assert terminal.read(100) == f'\r\x1b[K{SHOWN} c'.encode()


def test_the_log_of_the_node(robot, tf2):
    robot.start(body_frame='base')
    message = imu(sec=None)
    message.header.frame_id = NAME
    robot.wait_for_log(f'The mount of {SHOWN} in base', [(robot.publisher(), message)])
    assert '\x1b[2J' not in robot.log
