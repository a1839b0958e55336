"""quat_euler.launch.py under launch_testing."""

from pathlib import Path
import unittest

import pytest

from launches import connected_robot, describe, needs_build, post_shutdown_test
from samples import TURN, imu, xyz


@needs_build
@pytest.mark.launch_test
def generate_test_description():
    file = str(Path(__file__).with_name('parameters.yaml'))
    return describe(
        'quat_euler.launch.py',
        {},
        {'namespace': 'remapped', 'topic': '/imu/data', 'output': 'angles', 'degrees': 'True',
         'mount_rpy_deg': '[-10, 0.0, 0]'},
        {'namespace': 'file', 'params_file': file, 'log_level': 'WARN'},
        {'namespace': 'both', 'params_file': file, 'convention': 'hab', 'topic': 'other',
         'heading_offset_deg': '0'})


class TestRunning(unittest.TestCase):

    def check(self, topic, output, expected):
        with connected_robot() as robot:
            assert xyz(robot.answer(imu(), topic, output)) == pytest.approx(expected, abs=1e-9)

    def test_defaults(self):
        self.check('/orientation', '/euler', TURN)

    def test_remapping_namespace_and_settings(self):
        self.check('/imu/data', '/remapped/angles', (40, 20, 0))

    def test_a_file_is_not_overridden_by_arguments_that_were_not_given(self):
        self.check('/file/from_file', '/file/euler', (-10, -20, 45))

    def test_a_given_argument_overrides_the_file(self):
        self.check('/both/other', '/both/euler', (40, 20, -10))


@post_shutdown_test()
class TestExit(unittest.TestCase):

    def test_all_exit_cleanly(self, proc_info):
        assert [process.returncode for process in proc_info] == [0] * 4

    def test_log_level_quietens_the_node_that_is_given_it(self, proc_output):
        log = b''.join(output.text for output in proc_output).decode()
        assert 'reading /both/other' in log and 'reading /file/from_file' not in log
