"""The parameters, topics and diagnostic keys of format version 1 keep working."""

from pathlib import Path

import pytest
from rclpy.parameter import Parameter

from quat_euler_node.ros.node import QuatEulerNode
from samples import TURN, header, imu, xyz

TOPICS = {
    'euler': 'geometry_msgs/msg/Vector3Stamped',
    'euler/heading': 'std_msgs/msg/Float64',
    'euler/attitude': 'std_msgs/msg/Float64',
    'euler/bank': 'std_msgs/msg/Float64',
    'euler/rates': 'geometry_msgs/msg/Vector3Stamped',
    'euler/stddev': 'geometry_msgs/msg/Vector3Stamped',
    'euler/markers': 'visualization_msgs/msg/MarkerArray',
}
KEYS = {
    'topic', 'type', 'qos', 'publishers', 'rate (Hz)', 'converted', 'dropped', 'dropped: zero',
    'dropped: non-finite', 'dropped: no orientation', 'dropped: missing', 'dropped: malformed',
    'length off by over 1%', 'lost by middleware', 'at pole'}


def test_the_config_file_gives_the_same_node(robot):
    robot.start('--params-file', Path(__file__).with_name('version_1.yaml'))
    answer = robot.answer(imu())
    assert answer.header == header() and xyz(answer) == pytest.approx(TURN)
    assert robot.status(source=f'{robot.namespace}/orientation').values.keys() >= KEYS
    assert 'ignoring' not in robot.log


def test_the_node_class_and_its_topics(robot):
    node = QuatEulerNode(
        'mine', argv=(), namespace=robot.namespace,
        parameter_overrides=[Parameter('degrees', value=True)])
    try:
        assert node.get_parameter('degrees').value is True
        published = {p.topic_name for p in node.publishers}
        assert published >= {'/diagnostics', *(f'{robot.namespace}/{name}' for name in TOPICS)}
        robot.wait(lambda: all(
            (f'{robot.namespace}/{name}', [kind]) in robot.node.get_topic_names_and_types()
            for name, kind in TOPICS.items()))
    finally:
        node.destroy_node()
