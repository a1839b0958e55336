"""rviz:=true, as far as it can be followed without a screen."""

import pytest


def actions(**given):
    """Return what the launch description would start."""
    pytest.importorskip('launch_ros', reason="ROS's launch tools are not installed")
    from launch import LaunchContext

    from quat_euler_node.ros.launch.description import describe

    context = LaunchContext()
    context.launch_configurations.update(given)
    return [entity.visit(context) for entity in describe().entities][-1]


def index(monkeypatch, prefix, *packages):
    """Make these the only packages that ROS knows."""
    folder = prefix / 'share/ament_index/resource_index/packages'
    folder.mkdir(parents=True)
    for package in packages:
        (folder / package).touch()
        (prefix / 'share' / package).mkdir()
    monkeypatch.setenv('AMENT_PREFIX_PATH', str(prefix))


def test_it_starts_beside_the_node(monkeypatch, tmp_path):
    index(monkeypatch, tmp_path, 'quat_euler_node', 'rviz2')
    assert [node.node_package for node in actions(rviz='true')] == ['quat_euler_node', 'rviz2']


def test_nothing_starts_if_rviz2_is_missing(monkeypatch, tmp_path):
    index(monkeypatch, tmp_path, 'quat_euler_node')
    with pytest.raises(ValueError, match='rviz2 is not installed'):
        actions(rviz='true')
