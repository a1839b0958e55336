"""Parameters as people type them, at the start and while the node runs."""

import pytest
from rcl_interfaces.srv import DescribeParameters, GetParameters

from processes import NODE, hide, run
from quat_euler_node.settings import SETTINGS
from samples import TURN, imu, xyz

LOOSE_FILE = """\
/**:
  ros__parameters:
    convention: " RPY "
    degrees: "true"
    heading_offset_deg: 5
    mount_rpy_deg: "[0, 0.0, 90]"
    depth: 50.0
"""


def refusal(*arguments):
    """Return the line with which the node gives up."""
    result = run(NODE, *arguments)
    assert result.returncode == 1
    assert 'Traceback' not in result.stderr
    return result.stderr.splitlines()[-1]


@pytest.mark.parametrize('encoding', ['utf-8-sig', 'utf-16'])
def test_a_loose_file_from_windows(robot, tmp_path, encoding):
    path = tmp_path / 'loose.yaml'
    path.write_text(LOOSE_FILE, encoding=encoding, newline='\r\n')
    robot.start('--params-file', path)
    assert xyz(robot.answer(imu((100, 0, 0)))) == pytest.approx((0, 0, 15))
    assert 'WARN' not in robot.log


def test_a_later_value_wins_whatever_its_type(robot, tmp_path):
    first, second = tmp_path / 'first.yaml', tmp_path / 'second.yaml'
    first.write_text(LOOSE_FILE)
    second.write_text('/**: {ros__parameters: {mount_rpy_deg: [0, 0, 10]}}')
    robot.start('--params-file', first, '--params-file', second, '-p', 'heading_offset_deg:=2.5',
                '-p', 'another_node:heading_offset_deg:=70')
    assert xyz(robot.answer(imu((100, 0, 0)))) == pytest.approx((0, 0, 92.5))


@pytest.mark.parametrize(('rules', 'line'), [
    (['axes:=nwd'], "axes is 'nwd'; it takes enu, ned, y_up, optical, nwu"),
    (['child_frame:=y'], 'child_frame is True; it takes a frame name (in quotes'),
    (['use_sim_time:=sometimes'], "use_sim_time is 'sometimes'; it takes true or false"),
    (['sources:=imu', 'imu.depth:=0'], 'imu.depth is 0; it takes a whole number from 1'),
    (['convention:=sxyz', 'heading_offset_deg:=3'], 'heading_offset_deg is 3, but convention'),
    (['topic:=' + 'a' * 400], 'a name is too long for ROS, which allows 247 characters'),
    (['sources:=' + 'a' * 235], 'a name is too long for ROS'),  # only a topic under euler/ is
])
def test_a_wrong_value_ends_the_node_with_one_line(rules, line):
    result = run(NODE, '--ros-args', *(word for rule in rules for word in ('-p', rule)))
    assert result.returncode == 1
    (said,) = result.stderr.splitlines()
    assert said.startswith(f'quat_euler_node: {line}')


@pytest.mark.parametrize(('arguments', 'words'), [
    (['--ros-args', '-p', 'mount_rpy_deg:=[180, 0.5, 90]'], 'write [180.0, 0.5, 90.0]'),
    (['--ros-args', '--params-file', 'no/such.yaml'], 'no/such.yaml cannot be read'),
    (['--ros-args', '-p', 'degrees=true'], '-p NAME:=VALUE'),
    (['--ros-args', '--degrees'], 'unknown ROS arguments'),
    (['degrees:=true'], 'unexpected arguments degrees:=true'),
])
def test_what_rcl_refuses_or_ignores_comes_with_a_remedy(arguments, words):
    assert words in refusal(*arguments)


@pytest.mark.parametrize(('text', 'words'), [
    ('/**:\n  ros__parameters:\n    mount_rpy_deg: [180, 0.5, 90]\n', 'write [180.0, 0.5, 90.0]'),
    ('degrees: true\n', '"ros__parameters:" indented'),
    ('/**:\n\tros__parameters:\n', 'indent it with spaces'),
])
def test_a_file_that_rcl_refuses_comes_with_a_remedy(tmp_path, text, words):
    (tmp_path / 'bad.yaml').write_text(text)
    assert words in refusal('--ros-args', '--params-file', tmp_path / 'bad.yaml')


def test_names_that_match_nothing_are_reported(robot, tmp_path):
    (tmp_path / 'other.yaml').write_text('quat_euler:\n  ros__parameters:\n    degrees: true\n')
    robot.start('--params-file', tmp_path / 'other.yaml', degres=True,
                sources={'imu': {'axis': 'ned'}}, **{
                    'odom.topic': 'odom', 'qos_overrides./euler.publisher.depth': 1})
    assert xyz(robot.answer(imu(), 'imu', 'imu/euler')) == pytest.approx(TURN)
    assert 'no setting degres; did you mean degrees?' in robot.log
    assert 'no setting imu.axis; did you mean imu.axes?' in robot.log
    assert 'qos_overrides./euler.publisher.depth has no effect on this node. Set' in robot.log
    assert 'add odom to sources' in robot.log
    assert f'other.yaml has no parameters for {robot.namespace}/quat_euler' in robot.log


def test_descriptors(robot):
    robot.start()
    robot.status()
    descriptors = robot.call(DescribeParameters, 'describe_parameters', names=[*SETTINGS])
    assert all(item.description for item in descriptors.descriptors)
    assert {item.name for item in descriptors.descriptors if not item.read_only} == {
        'mount_rpy_deg', 'heading_offset_deg'}
    assert not robot.set_parameters({'degrees': True}).successful


def test_mount_and_offset_change_live_and_a_refusal_changes_nothing(robot):
    robot.start(degrees=True, sources={'a': {}, 'b': {'topic': 'a', 'heading_offset_deg': 1}})
    publisher = robot.publisher(topic='a')
    outputs = robot.listen('a/euler'), robot.listen('b/euler')

    def angles():
        robot.connect(publisher, *outputs)
        publisher.publish(imu((30, 0, 180)))
        robot.wait(lambda: all(outputs))
        return [round(angle, 6) for got in outputs for angle in xyz(got[0])]

    assert angles() == [30, 0, 180, 31, 0, 180]
    result = robot.set_parameters({'heading_offset_deg': 5, 'mount_rpy_deg': [180, 0, 0]})
    assert result.successful
    assert angles() == [35, 0, 0, 31, 0, 0]
    result = robot.set_parameters({'heading_offset_deg': 9, 'b.mount_rpy_deg': [1.0, 2.0]})
    assert not result.successful and 'b.mount_rpy_deg is [1.0, 2.0]; it takes' in result.reason
    assert not robot.set_parameters({'heading_offset_deg': None}).successful
    assert robot.set_parameters({'b.heading_offset_deg': ' -2.5 '}).successful
    assert angles() == [35, 0, 0, 27.5, 0, 0]
    (shown,) = robot.call(GetParameters, 'get_parameters', names=['a.heading_offset_deg']).values
    assert shown.double_value == 5


def test_without_ros_it_says_how_to_get_it():
    result = run(NODE, prelude=hide('rclpy'))
    assert result.returncode == 1
    assert 'needs ROS 2' in result.stderr and '[standalone]' in result.stderr
    assert '--system-site-packages' in run(NODE, prelude=hide('yaml')).stderr
    assert 'heading_offset_deg' in run(NODE, '--help', prelude=hide('rclpy')).stdout
