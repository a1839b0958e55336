"""The node as a child process: what comes out for what goes in."""

import math

from builtin_interfaces.msg import Time
from geometry_msgs.msg import Quaternion, Vector3
from nav_msgs.msg import Odometry
import numpy as np
import pytest
from rclpy.serialization import serialize_message
from rosgraph_msgs.msg import Clock
from std_msgs.msg import Float64

from robot import qos
from samples import TURN, TURN_DEG, header, holding, imu, quaternion, xyz


def test_one_output_for_each_valid_input_in_order(robot):
    robot.start(degrees=True)
    publisher, received = robot.publisher(), robot.listen()
    robot.connect(publisher, received)
    unknown = imu(q=(0, 0, 0, 1))
    unknown.orientation_covariance[0] = -1
    bad = [imu(q=(0, 0, 0, 0)), imu(q=(math.nan, 0, 0, 1)), unknown, serialize_message(imu())[:99]]
    good = [imu((n, n / 2, -n), sec=10 + n, frame='é' * n) for n in range(40)]
    for n, message in enumerate(good):
        publisher.publish(bad[n % 4])
        publisher.publish(message)

    robot.wait(lambda: received and received[-1].header == good[-1].header)
    assert [message.header for message in received] == [message.header for message in good]
    np.testing.assert_allclose(list(map(xyz, received)), [(n, n / 2, -n) for n in range(40)],
                               atol=1e-12)
    for cause in 'all zeros', 'not finite', 'orientation_covariance[0] is -1', 'truncated':
        robot.wait_for_log(cause)
        assert robot.log.count(cause) == 1
    assert f'reading {robot.namespace}/orientation' in robot.log
    assert 'degrees: x = heading (anticlockwise from world x), y = attitude' in robot.log


@pytest.mark.parametrize(('convention', 'expected'), [
    ('hab', {'heading': 40, 'attitude': 20, 'bank': -10}),
    ('rpy', {'roll': -10, 'pitch': -20, 'yaw': 40}),
    ('rzyx', {'first': 40, 'second': -20, 'third': -10}),
])
def test_single_angles_follow_a_remapping(robot, convention, expected):
    robot.start('-r', 'orientation:=imu/data', '-r', 'euler:=imu/angles',
                convention=convention, degrees=True)
    singles = {name: robot.listen(f'imu/angles/{name}', Float64) for name in expected}
    vectors = robot.listen('imu/angles', reliable=False)
    robot.wait(lambda: vectors and all(singles.values()),
               [(robot.publisher(topic='imu/data'), imu())])
    assert {name: got[0].data for name, got in singles.items()} == pytest.approx(expected)
    assert xyz(vectors[0]) == pytest.approx(tuple(expected.values()))


def test_one_topic_under_euler_can_be_remapped_alone(robot):
    robot.start('-r', 'euler:=angles', '-r', 'euler/heading:=course')
    course, bank = robot.listen('course', Float64), robot.listen('angles/bank', Float64)
    robot.wait(lambda: course and bank, [(robot.publisher(), imu())])
    assert (course[0].data, bank[0].data) == pytest.approx(TURN[::2])


def test_a_message_with_no_header_gets_simulated_time(robot):
    robot.start(use_sim_time='"True"')
    now, received = Time(sec=1234, nanosec=5), robot.listen()
    clock = robot.node.create_publisher(Clock, '/clock', qos())
    robot.wait(lambda: received and received[-1].header.stamp == now,
               [(clock, Clock(clock=now)), (robot.publisher(Quaternion), quaternion())])
    assert xyz(received[-1]) == pytest.approx(TURN)


def test_continuous_heading_restarts_when_stamps_jump_back(robot):
    robot.start(wrap='continuous', degrees=True)
    publisher, received = robot.publisher(), robot.listen()
    robot.connect(publisher, received)
    for n in *range(8), *range(8):
        publisher.publish(imu((100 * n, 0, 0), sec=10 + n))
        publisher.publish(imu(q=(0, 0, 0, 0), sec=4))  # a dropped sample has no say
    robot.wait(lambda: len(received) == 16)
    assert [m.vector.x for m in received] == pytest.approx([100 * n for n in range(8)] * 2)
    robot.wait_for_log('stamps jumped back')
    assert robot.status().values['restarts'] == '1'


def test_a_stamp_that_is_a_little_early_keeps_the_turns(robot):
    robot.start(wrap='continuous', degrees=True)
    publisher, received = robot.publisher(), robot.listen()
    robot.connect(publisher, received)
    for n, sec in enumerate([10, 11, 12, 13, 12, 14, 15, 16]):
        publisher.publish(imu((100 * n, 0, 0), sec=sec))
    robot.wait(lambda: len(received) == 8)
    assert [m.vector.x for m in received] == pytest.approx([100 * n for n in range(8)])
    assert robot.status().values['restarts'] == '0'


def test_rates_and_spread_come_only_for_samples_that_have_them(robot):
    def sample(sec, degrees=(0, 0, 180), variances=(1e-4, 4e-4, 9e-4), spin=0.3, flag=0):
        message = imu(degrees, sec, angular_velocity=Vector3(x=0.1, y=0.2, z=spin))
        message.orientation_covariance[::4] = variances
        message.angular_velocity_covariance[0] = flag
        return message

    robot.start(mount_rpy_deg='[180, 0, 0]', degrees=True)
    publisher = robot.publisher()
    rates, spreads = robot.listen('euler/rates'), robot.listen('euler/stddev')
    robot.connect(publisher, rates, spreads, probe=sample(0))
    for message in (
        sample(10, variances=0), sample(11, variances=math.nan), sample(12, flag=-1),
        sample(13, spin=math.inf), sample(14, degrees=(0, 90, 0)), sample(15),
    ):
        publisher.publish(message)
    robot.wait(lambda: all(got and got[-1].header == header(15) for got in (rates, spreads)))
    assert [message.header.stamp.sec for message in rates] == [10, 11, 15]
    assert [message.header.stamp.sec for message in spreads] == [12, 13, 15]
    assert xyz(rates[-1]) == pytest.approx(np.degrees([-0.3, 0.2, 0.1]))
    assert xyz(spreads[-1]) == pytest.approx(np.degrees([0.03, 0.02, 0.01]))


def test_odometry_has_rates_and_spread(robot):
    odometry = holding(Odometry, 'pose.pose.orientation')
    odometry.pose.pose.orientation = quaternion((90, 0, 0))
    odometry.pose.covariance[::7] = 7, 7, 7, 1, 4, 9
    odometry.twist.twist.linear.x, odometry.twist.twist.angular.z = 5.0, 0.5
    robot.start()
    rates, spreads = robot.listen('euler/rates'), robot.listen('euler/stddev')
    robot.wait(lambda: rates and spreads, [(robot.publisher(Odometry), odometry)])
    assert xyz(rates[0]) == pytest.approx((0.5, 0, 0))
    assert xyz(spreads[0]) == pytest.approx((3, 1, 2))  # facing north, world x is the pitch axis


def test_a_ned_frame_is_pointed_out_once_and_only_if_axes_is_unset(robot):
    robot.start(sources={'unset': {}, 'given': {'axes': 'enu'}}, degrees=True)
    for source in 'given', 'unset':
        answer = robot.answer(imu(frame='base_link_ned'), source, f'{source}/euler')
        assert xyz(answer) == pytest.approx(TURN_DEG)
    robot.wait_for_log('/unset: doubtful: Frame base_link_ned looks like NED')
    robot.status()
    assert robot.log.count('looks like NED') == 1


def test_outputs_are_made_only_while_someone_subscribes(robot):
    robot.start(prelude=(
        'from quat_euler_node.ros.outputs.topics import Topic\n'
        'Topic.sent = property(lambda _: None, '
        'lambda topic, sample: sample and print("made", topic.name, flush=True))'))
    received, sending = robot.listen(), [(robot.publisher(), imu())]
    robot.wait(lambda: len(received) > 20, sending)
    bank = robot.listen('euler/bank', Float64)
    robot.wait(lambda: bank, sending)
    made = {line.split()[1] for line in robot.log.splitlines() if line.startswith('made')}
    assert made == {f'{robot.namespace}/euler', f'{robot.namespace}/euler/bank'}
