"""quat_euler.launch.py, included twice by a parent in each language, under launch_testing."""

from logging.handlers import BufferingHandler
import os
from pathlib import Path
import signal
import subprocess
import unittest

import pytest

from launches import connected_robot, include_all, launch_log, needs_build, post_shutdown_test
from processes import TIMEOUT
from samples import TURN_DEG, imu, xyz

LANGUAGES = 'py', 'xml', 'yaml'
LOG = BufferingHandler(capacity=10_000)


@needs_build
@pytest.mark.launch_test
def generate_test_description():
    launch_log(LOG)
    parents = Path(__file__).with_name('parents')
    return include_all(*(
        (parents / f'robot.launch.{language}', {'namespace': language, 'respawn': 'true'})
        for language in LANGUAGES))


def logged(text):
    return sum(text in record.getMessage() for record in LOG.buffer)


class TestRunning(unittest.TestCase):

    def test_each_include_has_its_own_settings_and_the_parents_namespace_once(self):
        with connected_robot() as robot:
            for name in LANGUAGES:
                first = robot.answer(imu(), f'/{name}/imu', f'/{name}/euler')
                second = robot.answer(imu(), f'/{name}/imu2', f'/{name}/euler2')
                assert xyz(first) == pytest.approx((0, -20, 40), abs=1e-9)
                assert xyz(second) == pytest.approx(TURN_DEG)
            nodes = {(node, f'/{name}') for node in ('first', 'second') for name in LANGUAGES}
            robot.wait(lambda: nodes <= {*robot.node.get_node_names_and_namespaces()})

    def test_what_was_not_taken_is_named(self):
        for text in 'output:=screen', 'not inheriting convention, mount_rpy_deg from':
            assert logged(text) == len(LANGUAGES)
        assert logged('type:=waffle') == logged('depth:=false') == 2 * len(LANGUAGES)

    def test_no_default_is_left_behind(self):
        assert all(logged(f'{name}kepttoo') for name in LANGUAGES)

    def test_the_settings_that_differ_are_logged(self, proc_output):
        proc_output.assertWaitFor('defaults: convention=rpy, degrees=True', timeout=TIMEOUT)

    def test_zz_a_node_that_dies_comes_back(self, proc_output):
        proc_output.assertWaitFor('reading /py/imu,', timeout=TIMEOUT)
        start = next(line for line in proc_output if b'reading /py/imu,' in line.text)
        os.kill(start.pid, signal.SIGKILL)
        with connected_robot() as robot:
            assert robot.answer(imu(), '/py/imu', '/py/euler')


@post_shutdown_test()  # so that it does not compete with the start of six nodes
class TestCommandLine(unittest.TestCase):

    def launch(self, *words):
        done = subprocess.run(
            ['ros2', 'launch', 'quat_euler_node', 'quat_euler.launch.py', *words],
            capture_output=True, text=True, timeout=TIMEOUT)
        return done.returncode, done.stdout + done.stderr

    def test_the_arguments_are_listed(self):
        status, text = self.launch('-s')
        assert status == 0
        assert all(f"'{name}'" in text for name in ('degrees', 'node_name', 'respawn'))

    def test_a_wrong_value_is_an_error(self):
        status, text = self.launch('type:=waffle')
        assert status != 0 and "type is 'waffle'" in text


@post_shutdown_test()
class TestExit(unittest.TestCase):

    def test_all_exit_cleanly(self, proc_info):
        assert [process.returncode for process in proc_info] == [0] * 2 * len(LANGUAGES)
