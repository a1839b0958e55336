"""Advice about the Fast DDS profile fits the release, and does not open a node to the network."""

import os
from pathlib import Path

import pytest

from quat_euler_node.ros.runtime import middleware
from samples import imu

OLD, NEW = 'FASTRTPS_DEFAULT_PROFILES_FILE', 'FASTDDS_DEFAULT_PROFILES_FILE'
PROFILE = str(Path(__file__).parents[3] / 'config' / middleware.PROFILE)


@pytest.fixture
def set_environment(monkeypatch):
    def call(**variables):
        monkeypatch.setattr(os, 'environ', variables)

    return call


@pytest.mark.parametrize(('release', 'variable'), [
    ('humble', OLD), ('iron', OLD), ('jazzy', OLD),
    ('kilted', NEW), ('lyrical', NEW), ('rolling', NEW)])
def test_the_advice_names_the_variable_of_the_release(set_environment, release, variable):
    set_environment(ROS_DISTRO=release)
    assert middleware.stall_advice().endswith(
        f"set {variable} to this package's config/fastdds_nonblocking.xml.")


@pytest.mark.parametrize(('release', 'wrong', 'right'), [
    ('jazzy', NEW, OLD), ('lyrical', OLD, NEW)])
def test_the_profile_under_another_releases_variable(set_environment, release, wrong, right):
    set_environment(ROS_DISTRO=release, **{wrong: PROFILE})
    assert f'set {right} to' in middleware.stall_advice()


@pytest.mark.parametrize(('version', 'variable', 'is_humble'), [
    ('3', OLD, True), ('7', OLD, False), ('9', NEW, False), ('10', NEW, False), ('', NEW, False)])
def test_wheels_are_known_by_rclpy(set_environment, monkeypatch, version, variable, is_humble):
    set_environment()
    monkeypatch.setattr(middleware, '_rclpy_major_version', lambda: version)
    assert (middleware.profile_variable(), middleware.is_humble()) == (variable, is_humble)


@pytest.mark.parametrize(('variables', 'expected'), [
    ({'ROS_DISTRO': 'humble', 'ROS_LOCALHOST_ONLY': '1'}, 'Do not use the profile'),
    ({'ROS_DISTRO': 'jazzy', OLD: PROFILE}, 'already in use'),
    ({'ROS_DISTRO': 'kilted', NEW: PROFILE}, 'already in use'),
    ({'ROS_DISTRO': 'jazzy', OLD: '/etc/mine.xml'}, 'nonblocking.xml into /etc/mine.xml.'),
    ({'ROS_DISTRO': 'kilted', OLD: '/etc/mine.xml'}, 'nonblocking.xml into /etc/mine.xml.'),
    ({'ROS_DISTRO': 'jazzy', 'RMW_IMPLEMENTATION': 'rmw_cyclonedds_cpp'}, 'network links of'),
])
def test_no_advice_to_set_the_variable_where_that_is_useless_or_harmful(
    set_environment, variables, expected,
):
    set_environment(**variables)
    advice = middleware.stall_advice()
    assert expected in advice and 'PROFILES_FILE' not in advice


@pytest.mark.parametrize(('release', 'localhost_only', 'file', 'is_removed'), [
    ('humble', '1', PROFILE, True), ('humble', '0', PROFILE, False),
    ('humble', '1', '/etc/mine.xml', False), ('jazzy', '1', PROFILE, False)])
def test_the_profile_is_ignored_only_where_it_would_open_the_network(
    set_environment, release, localhost_only, file, is_removed,
):
    set_environment(ROS_DISTRO=release, ROS_LOCALHOST_ONLY=localhost_only, **{OLD: file})
    assert (middleware.remove_unsafe_profile() is not None) == is_removed
    assert (OLD not in os.environ) == is_removed


def test_the_node_ignores_it_before_fast_dds_starts(robot, tmp_path):
    broken = tmp_path / middleware.PROFILE  # Fast DDS would complain of it
    broken.write_text('<profiles')
    robot.start(
        env=os.environ | {'ROS_DISTRO': 'humble', 'ROS_LOCALHOST_ONLY': '1', OLD: str(broken)})
    robot.answer(imu())
    assert f'Ignoring {OLD}' in robot.log and 'XMLPARSER' not in robot.log


def test_this_fast_dds_reads_the_variable_that_is_named(robot, tmp_path):
    from rclpy.utilities import get_rmw_implementation_identifier

    if 'fastrtps' not in get_rmw_implementation_identifier():
        pytest.skip('needs Fast DDS')
    broken = tmp_path / 'broken.xml'
    broken.write_text('<profiles')
    robot.start(env=os.environ | {middleware.profile_variable(): str(broken)})
    robot.wait_for_log('XMLPARSER')
    assert 'PROFILES_FILE' not in robot.log  # as in the warning that the variable is deprecated
