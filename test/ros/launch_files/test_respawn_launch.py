"""respawn:=true under launch_testing."""

import os
from pathlib import Path
import signal
import unittest

import pytest
from std_srvs.srv import Trigger

from launches import connected_robot, describe, needs_build, post_shutdown_test
from quat_euler_node.pipeline.respawn import VARIABLE
from samples import imu

FILES = []


@needs_build
@pytest.mark.launch_test
def generate_test_description():
    return describe(
        'quat_euler.launch.py', {'namespace': 'respawning', 'respawn': 'true', 'degrees': 'true'})


class TestRunning(unittest.TestCase):

    def test_a_tare_outlives_a_crash_and_a_stop(self, proc_info):
        with connected_robot() as robot:
            publisher = robot.publisher(topic='/respawning/orientation')
            received = robot.listen('/respawning/euler')

            def heading(degrees):
                message = imu((degrees, 0, 0), sec=None, frame=f'at_{degrees}')
                robot.wait(
                    lambda: received and received[-1].header == message.header,
                    [(publisher, message)])
                return received[-1].vector.x

            assert heading(30) == pytest.approx(30)
            sending = [(publisher, imu((30, 0, 0), sec=None))]
            assert robot.call(Trigger, '/respawning/quat_euler/tare', sending).success
            (process,) = proc_info.processes()
            FILES.append(Path(process.process_details['env'][VARIABLE]))
            for degrees, number in (70, signal.SIGKILL), (80, signal.SIGTERM):
                pid = process.process_details['pid']
                os.kill(pid, number)
                robot.wait(lambda pid=pid: process.process_details['pid'] != pid)
                assert heading(degrees) == pytest.approx(degrees - 30)
            assert FILES[0].exists()


@post_shutdown_test()
class TestExit(unittest.TestCase):

    def test_no_file_is_left(self):
        assert not FILES[0].parent.exists()
