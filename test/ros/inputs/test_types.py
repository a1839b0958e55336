"""Any type that holds an orientation, live."""

import time

from geometry_msgs import msg as geometry
from nav_msgs.msg import Odometry
import pytest
from sensor_msgs.msg import Imu
from std_msgs.msg import Float64MultiArray, String

from samples import TURN, header, holding, imu, quaternion, transform, xyz

STANDARD = {
    Imu: 'orientation',
    Odometry: 'pose.pose.orientation',
    geometry.Quaternion: '',
    geometry.QuaternionStamped: 'quaternion',
    geometry.Pose: 'orientation',
    geometry.PoseStamped: 'pose.orientation',
    geometry.PoseWithCovarianceStamped: 'pose.pose.orientation',
    geometry.TransformStamped: 'transform.rotation',
}
Q = quaternion()
W_FIRST = [Q.w, Q.x, Q.y, Q.z]


def answers(robot, cases, **policies):
    """Run one source for each name in `cases`, which gives its message and its settings."""
    robot.start(sources={name: settings for name, (_, settings) in cases.items()})
    received = {name: robot.listen(f'{name}/euler') for name in cases}
    robot.wait(lambda: all(received.values()), [
        (robot.publisher(type(message), name, **policies), message)
        for name, (message, _) in cases.items()])
    return {name: got[0] for name, got in received.items()}


@pytest.mark.parametrize('reliable', [True, False])
def test_standard_types(robot, reliable):
    cases = {kind.__name__: (holding(kind, path), {}) for kind, path in STANDARD.items()}
    for name, answer in answers(robot, cases, reliable=reliable).items():
        assert xyz(answer) == pytest.approx(TURN), name
        if hasattr(cases[name][0], 'header'):
            assert answer.header == header()
        else:
            assert answer.header.stamp.sec == pytest.approx(time.time(), abs=60)


def test_indexes_and_plain_arrays(robot):
    poses = [geometry.Pose(), geometry.Pose(), geometry.Pose(orientation=Q)]
    for answer in answers(robot, {
        'third': (geometry.PoseArray(poses=poses), {'field': 'poses[2].orientation'}),
        'last': (geometry.PoseArray(poses=poses), {'field': 'poses[-1].orientation'}),
        'array': (Float64MultiArray(data=W_FIRST), {'field': 'data', 'order': 'wxyz'}),
        'named': (imu(), {'order': 'wxyz', 'type': 'sensor_msgs/imu'}),
    }).values():
        assert xyz(answer) == pytest.approx(TURN)


def test_custom_types(robot, custom):
    stamped = geometry.QuaternionStamped(header=header(), quaternion=Q)
    for name, answer in answers(robot, {
        'nested': (custom.Nested(note='é', samples=[1.0], tags=['a', 'bc'], imu=imu()), {}),
        'target': (custom.Gimbal(header=header(), target=Q), {'field': 'target'}),
        'raw': (custom.Gimbal(header=header(), raw=W_FIRST), {'field': 'raw', 'order': 'wxyz'}),
        'wide': (custom.Wide(label='軸', stamped=stamped), {}),
    }).items():
        assert xyz(answer) == pytest.approx(TURN, abs=1e-6), name
        assert answer.header == header()


def test_px4_needs_no_settings(robot, px4):
    east_nose_up = [0.69636424, -0.12278780, 0.12278780, 0.69636424]  # yaw 90, pitch 20 in NED
    fields = {'timestamp': 12_000_345, 'q': east_nose_up}
    for answer in answers(robot, {
        'attitude': (px4.VehicleAttitude(**fields), {'degrees': True}),
        'odometry': (px4.VehicleOdometry(**fields), {'degrees': True}),
    }, reliable=False, latched=True).values():
        assert xyz(answer) == pytest.approx((0, 20, 0), abs=1e-4)
        assert (answer.header.stamp.sec, answer.header.stamp.nanosec) == (12, 345_000)


def test_tf_gives_one_edge_with_its_own_header(robot, tf2):
    robot.start(sources={
        'tf': {'child_frame': '/base_link'},
        'wheel': {'topic': 'tf', 'child_frame': 'wheel'},
        'typo': {'topic': 'tf', 'child_frame': 'base'},
        'unset': {'topic': 'tf'},
        'tf_static': {'child_frame': 'camera'},
    })
    robot.publisher(tf2.TFMessage, 'tf_static', latched=True).publish(
        tf2.TFMessage(transforms=[transform('camera', frame='mast')]))
    publisher = robot.publisher(tf2.TFMessage, 'tf')
    sending = [(publisher, tf2.TFMessage(transforms=transforms)) for transforms in (
        [transform('odom', (1, 2, 3), 1, 'map'), transform('base_link', sec=2)],
        [transform('/wheel', (0, 0, 0), 3, 'base_link')],
        [])]
    base, wheel = robot.listen('tf/euler'), robot.listen('wheel/euler')
    camera = robot.listen('tf_static/euler', latched=True)
    robot.wait(lambda: len(base) > 3 and wheel and camera, sending)

    assert all(m.header == header(2, 'odom') and xyz(m) == pytest.approx(TURN) for m in base)
    assert (wheel[0].header, xyz(wheel[0])) == (header(3, 'base_link'), (0, 0, 0))
    assert camera[0].header == header(frame='mast')
    frames = 'Set child_frame to one of: base_link, odom, wheel'
    robot.wait_for_log(f'child_frame base never appears. {frames}', sending)
    robot.wait_for_log(f'holds many transforms. {frames}', sending)


def test_failing_sources_say_why_and_disturb_no_other(robot):
    robot.start(sources={
        'none': {}, 'several': {}, 'unordered': {'field': 'data'},
        'short': {'field': 'poses[5].orientation'}, 'absent': {'type': 'no_such_msgs/msg/Pose'},
        'other': {'type': 'nav_msgs/msg/Odometry'}, 'strict': {'reliability': 'reliable'},
        'loop': {'topic': 'good/euler'}, 'good': {},
    })
    for name, kind in (('none', String), ('several', geometry.PoseArray), ('other', Imu),
                       ('unordered', Float64MultiArray)):
        robot.publisher(kind, name)
    robot.publisher(topic='strict', reliable=False)
    sending = [(robot.publisher(geometry.PoseArray, 'short'), geometry.PoseArray())]
    for words in (
        '/none: std_msgs/msg/String holds no quaternion',
        'several quaternions. Set field to one of: poses[0].orientation',
        'Set order to xyzw or wxyz',
        '/short: The field is missing',
        '/absent: the type no_such_msgs/msg/Pose is not installed',
        'type is nav_msgs/msg/Odometry, but the topic carries sensor_msgs/msg/Imu',
        '/strict: reliability is reliable, but a publisher is best_effort',
        "/good/euler: the input is the node's own output",
    ):
        robot.wait_for_log(words, sending)
    assert xyz(robot.answer(imu(), 'good', 'good/euler')) == pytest.approx(TURN)
    assert robot.status('misconfigured', 'absent').level == b'\x02'


def test_a_published_type_that_the_node_lacks(robot, custom):
    robot.start(prelude="sys.modules['quat_euler_test_msgs'] = None")
    robot.publisher(custom.Nested)
    robot.wait_for_log('the type quat_euler_test_msgs/msg/Nested is not installed')
