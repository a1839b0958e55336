"""rviz:=true under the real launch, with scripts that record how they were started."""

import os
from pathlib import Path
import subprocess

import pytest

from processes import TIMEOUT

pytest.importorskip('launch_ros', reason="ROS's launch tools are not installed")

LAUNCH_FILES = Path(__file__).parents[3] / 'launch'
EXECUTABLES = {
    'quat_euler_node': 'quat_euler_node',
    'rviz2': 'rviz2',
    'tf2_ros': 'static_transform_publisher',
}

# Each notes its arguments, and runs until the test makes a file or launch sends a signal.
SCRIPT = """#!/bin/sh
trap 'exit 0' INT
echo "$@" > "$0.part" && mv "$0.part" "$0.arguments"
for _ in $(seq 600); do [ -e "$0.close" ] && exit 0; sleep 0.05; done
"""

PARENT = """<launch>
  <set_parameter name="use_sim_time" value="false"/>
  <set_remap from="/tf" to="tf"/>
  <set_remap from="/tf_static" to="tf_static"/>
  <include file="{file}"><arg name="rviz" value="true"/></include>
</launch>
"""


class Launch:
    """One run of a launch file, below a parent that remaps TF as Nav2 does."""

    def __init__(self, robot, prefix, file):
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
        parent = prefix / 'parent.launch.xml'
        parent.write_text(PARENT.format(file=LAUNCH_FILES / file))
        path = f'{prefix}:{os.environ["AMENT_PREFIX_PATH"]}'
        self.process = robot.spawn(
            ['ros2', 'launch', str(parent)], stdin=subprocess.DEVNULL,
            env=os.environ | {'AMENT_PREFIX_PATH': path})

    def _file(self, package, suffix=''):
        return self._prefix / 'lib' / package / (EXECUTABLES[package] + suffix)

    def arguments(self, package):
        self._robot.wait(self._file(package, '.arguments').exists)
        return self._file(package, '.arguments').read_text().split()

    def remapping(self, package, topic):
        """Return where a topic leads. In ROS, the first rule for it wins."""
        rules = (word.partition(':=') for word in self.arguments(package))
        return next(new for old, _, new in rules if old == topic)

    def close(self, package):
        self._file(package, '.close').touch()


def test_rviz_has_a_tf_of_its_own_and_the_node_outlives_its_window(robot, tmp_path):
    launch = Launch(robot, tmp_path, 'quat_euler.launch.py')
    assert launch.arguments('rviz2')[2:4] == ['-f', 'quat_euler_view']
    assert launch.arguments('tf2_ros')[:2] == ['--frame-id', 'quat_euler_view']
    assert launch.remapping('rviz2', 'euler/markers') == 'euler/markers/_centered'
    for package in 'rviz2', 'tf2_ros':
        assert launch.remapping(package, '/tf') == 'quat_euler/_rviz/tf'
        assert launch.remapping(package, '/tf_static') == 'quat_euler/_rviz/tf_static'
    assert launch.remapping('quat_euler_node', '/tf_static') == 'tf_static'

    launch.close('rviz2')
    robot.wait_for_log('[static_transform_publisher-3]: process has finished cleanly')
    launch.close('quat_euler_node')
    assert launch.process.wait(TIMEOUT) == 0
    assert 'to process[quat_euler_node' not in robot.log  # it was sent no signal


def test_the_demo_ends_with_its_window(robot, tmp_path):
    launch = Launch(robot, tmp_path, 'demo.launch.py')
    assert all(launch.arguments(package) for package in EXECUTABLES)
    robot.wait(lambda: robot.node.count_publishers('/demo/imu'))  # it now handles signals
    launch.close('rviz2')
    assert launch.process.wait(TIMEOUT) == 0
    assert "'SIGINT' to process[quat_euler_node" in robot.log


def actions(monkeypatch, prefix, *packages):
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
    return [entity.visit(context) for entity in describe().entities][-1]


def test_it_starts_beside_the_node_even_without_tf2_ros(monkeypatch, tmp_path):
    nodes = actions(monkeypatch, tmp_path, 'quat_euler_node', 'rviz2')
    assert [node.node_package for node in nodes] == ['quat_euler_node', 'rviz2']


def test_nothing_starts_if_rviz2_is_missing(monkeypatch, tmp_path):
    with pytest.raises(ValueError, match='rviz2 is not installed'):
        actions(monkeypatch, tmp_path, 'quat_euler_node')
