"""demo.launch.py under launch_testing."""

from pathlib import Path
import unittest

import pytest

from launches import connected_robot, describe, needs_build, post_shutdown_test
from samples import xyz


@needs_build
@pytest.mark.launch_test
def generate_test_description():
    file = str(Path(__file__).with_name('parameters.yaml'))
    return describe(
        'demo.launch.py',
        {'degrees': 'true'},
        {'namespace': 'flight', 'params_file': file, 'topic': '~/imu', 'output': '~/angles',
         'node_name': 'mine'})


def has(received, angles):
    return lambda: any(xyz(message) == pytest.approx(angles) for message in received)


class TestRunning(unittest.TestCase):

    def test_the_imu_reaches_the_pole(self):
        with connected_robot() as robot:
            plain, from_file = robot.listen('/euler'), robot.listen('/flight/mine/angles')
            robot.wait(lambda: plain and from_file)
            robot.wait(has(plain, (60, 90, 0)))
            robot.wait(has(from_file, (0, -90, 65)))


@post_shutdown_test()
class TestExit(unittest.TestCase):

    def test_all_exit_cleanly(self, proc_info):
        assert [process.returncode for process in proc_info] == [0] * 4

    def test_the_end_of_the_imu_is_no_warning(self, proc_output):
        assert not [line.text for line in proc_output if b'publisher is gone' in line.text]
