"""rviz:=true under the real launch, with scripts that record how they were started."""

from ctypes.util import find_library
import os
from pathlib import Path
import signal
import subprocess

import pytest
import yaml

from processes import TIMEOUT

pytest.importorskip('launch_ros', reason="ROS's launch tools are not installed")

ROOT = Path(__file__).parents[3]
EXECUTABLES = {
    'quat_euler_node': 'quat_euler_node',
    'rviz2': 'rviz2',
    'tf2_ros': 'static_transform_publisher',
}

# Each notes its arguments, and runs until the test writes a status or launch sends a signal.
SCRIPT = """#!/bin/sh
trap 'exit 0' INT
echo "$@" > "$0.part" && mv "$0.part" "$0.arguments"
for _ in $(seq 600); do [ -s "$0.close" ] && exit "$(cat "$0.close")"; sleep 0.05; done
"""

PARENT = """<launch>
  <set_parameter name="use_sim_time" value="false"/>
  <set_remap from="/tf" to="tf"/>
  <set_remap from="/tf_static" to="tf_static"/>
  <include file="$(dirname)/display.launch.py"/>
  <include file="{file}">{arguments}</include>
</launch>
"""

# The scripts need no display.
DISPLAY = """
from launch import LaunchDescription as generate_launch_description
from quat_euler_node.ros.launch import description
description.has_display = lambda connect: True
"""


class Launch:
    """One run of a launch file, below a parent that remaps TF as Nav2 does."""

    def __init__(self, robot, prefix, file, **arguments):
        self._robot, self._prefix = robot, prefix
        index = prefix / 'share/ament_index/resource_index/packages'
        index.mkdir(parents=True)
        for package in EXECUTABLES:
            (index / package).touch()
            (prefix / 'share' / package).mkdir()
            script = self._file(package)
            script.parent.mkdir(parents=True)
            script.write_text(SCRIPT)
            script.chmod(0o755)
        (prefix / 'share/quat_euler_node/config').symlink_to(ROOT / 'config')
        self._temporary = prefix / 'temporary'
        self._temporary.mkdir()
        (prefix / 'display.launch.py').write_text(DISPLAY)
        parent = prefix / 'parent.launch.xml'
        parent.write_text(PARENT.format(file=ROOT / 'launch' / file, arguments=''.join(
            f'<arg name="{name}" value="{value}"/>'
            for name, value in {'rviz': 'true', **arguments}.items())))
        path = f'{prefix}:{os.environ["AMENT_PREFIX_PATH"]}'
        self.process = robot.spawn(
            ['ros2', 'launch', str(parent)], stdin=subprocess.DEVNULL, start_new_session=True,
            env=os.environ | {'AMENT_PREFIX_PATH': path, 'TMPDIR': str(self._temporary)})

    def temporary_files(self):
        return sorted(self._temporary.glob('quat_euler_*/*'), key=lambda path: path.name)

    def has_cleaned_up(self):
        return not list(self._temporary.glob('quat_euler_*'))

    def _file(self, package, suffix=''):
        return self._prefix / 'lib' / package / (EXECUTABLES[package] + suffix)

    def arguments(self, package):
        self._robot.wait(self._file(package, '.arguments').exists)
        return self._file(package, '.arguments').read_text().split()

    def remapping(self, package, topic):
        """Return where a topic leads. In ROS, the first rule for it wins."""
        rules = (word.partition(':=') for word in self.arguments(package))
        return next(new for old, _, new in rules if old == topic)

    def close(self, package, status=0):
        self._file(package, '.close').write_text(str(status))


def test_rviz_has_a_tf_of_its_own_and_the_node_outlives_its_window(robot, tmp_path):
    launch = Launch(robot, tmp_path, 'quat_euler.launch.py')
    assert launch.arguments('tf2_ros')[:2] == ['--frame-id', 'quat_euler_view']
    for package in 'rviz2', 'tf2_ros':
        assert launch.remapping(package, '/tf') == 'quat_euler/_rviz/tf'
        assert launch.remapping(package, '/tf_static') == 'quat_euler/_rviz/tf_static'
    assert launch.remapping('quat_euler_node', '/tf_static') == 'tf_static'

    launch.close('rviz2')
    robot.wait_for_log('[static_transform_publisher-3]: process has finished cleanly')
    assert launch.has_cleaned_up()
    launch.close('quat_euler_node')
    assert launch.process.wait(TIMEOUT) == 0
    assert 'to process[quat_euler_node' not in robot.log  # it was sent no signal


@pytest.mark.parametrize('status', [0, 1])
def test_the_demo_ends_with_its_window(robot, tmp_path, status):
    launch = Launch(robot, tmp_path, 'demo.launch.py')
    assert all(launch.arguments(package) for package in EXECUTABLES)
    robot.wait(lambda: robot.node.count_publishers('/demo/imu'))  # it now handles signals
    launch.close('rviz2', status)
    assert launch.process.wait(TIMEOUT) == status and launch.has_cleaned_up()
    assert "'SIGINT' to process[quat_euler_node" in robot.log


def test_rviz_opens_a_copy_with_each_source_and_sigterm_leaves_no_file(robot, tmp_path):
    launch = Launch(robot, tmp_path, 'quat_euler.launch.py', sources='a b c', respawn='true')
    assert all(launch.arguments(package) for package in EXECUTABLES)
    config, state = launch.temporary_files()
    assert launch.arguments('rviz2')[:2] == ['-d', str(config)] and state.name == 'state.json'
    manager = yaml.safe_load(config.read_text())['Visualization Manager']
    assert manager['Global Options']['Fixed Frame'] == 'quat_euler_view'
    assert [(each['Name'], each['Topic']['Value']) for each in manager['Displays'][1:]] == [
        (name, f'{name}/euler/markers/_centered') for name in 'abc']
    os.killpg(launch.process.pid, signal.SIGTERM)
    robot.wait(launch.has_cleaned_up)


def actions(monkeypatch, prefix, *packages, demo=False):
    """Return what rviz:=true would start if these were the only packages that ROS knows."""
    from launch import LaunchContext

    from quat_euler_node.ros.launch.description import describe

    folder = prefix / 'share/ament_index/resource_index/packages'
    folder.mkdir(parents=True)
    for package in packages:
        (folder / package).touch()
        (prefix / 'share' / package).mkdir()
    monkeypatch.setenv('AMENT_PREFIX_PATH', str(prefix))
    context = LaunchContext()
    context.launch_configurations['rviz'] = 'true'
    return [entity.visit(context) for entity in describe(demo).entities][-1]


def test_with_no_display_the_node_starts_alone(monkeypatch, tmp_path):
    monkeypatch.delenv('DISPLAY', raising=False)
    nodes = actions(monkeypatch, tmp_path, *EXECUTABLES)
    assert [node.node_package for node in nodes] == ['quat_euler_node']


def test_with_no_display_the_demo_does_not_start(monkeypatch, tmp_path):
    monkeypatch.delenv('DISPLAY', raising=False)
    with pytest.raises(ValueError, match='rviz2 has no display'):
        actions(monkeypatch, tmp_path, *EXECUTABLES, demo=True)


@pytest.mark.skipif(not find_library('X11'), reason='libX11 is not installed')
def test_a_display_that_cannot_be_opened_is_none(monkeypatch):
    from quat_euler_node.ros.launch.rviz import has_display

    monkeypatch.setenv('DISPLAY', 'no display')
    assert has_display(connect=False) and not has_display(connect=True)


def test_nothing_starts_if_rviz2_is_missing(monkeypatch, tmp_path):
    with pytest.raises(ValueError, match='rviz2 is not installed'):
        actions(monkeypatch, tmp_path, 'quat_euler_node')
