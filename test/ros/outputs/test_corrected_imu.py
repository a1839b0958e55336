"""`euler/imu`: its numbers against rotation matrices, and the topic in a running node."""

from itertools import count, permutations, product

from geometry_msgs.msg import Quaternion, Vector3
from hypothesis import given
from hypothesis import strategies as st
from nav_msgs.msg import Odometry
import numpy as np
import pytest
from rclpy.serialization import deserialize_message, serialize_message
from sensor_msgs.msg import Imu
from std_msgs.msg import Bool
from transforms3d.euler import euler2mat
from transforms3d.quaternions import quat2mat

from inputs import FakeClock, make_input
from motions import FAULTS, simulate
from quat_euler_node.core.axes import NAMED_AXES
from quat_euler_node.messages.corrected import corrected_imu
from quat_euler_node.ros.outputs import encoding
from recordings import Recording, needs_bags
from rotations import CODES, NAMED, angle_error, random_quaternions
from samples import TURN_DEG, header, imu, quaternion, transform, xyz

ABSENT, UNKNOWN = [-1.0] + [0.0] * 8, [0.0] * 9
DIRECTIONS = dict(zip('enuwsd', np.vstack([np.eye(3), -np.eye(3)]), strict=True))
DIRECTIONS |= dict(zip('flubrd', DIRECTIONS.values(), strict=True))


def columns(letters):
    return np.column_stack([DIRECTIONS[letter] for letter in letters])


def frames(*opposites):
    return [''.join(each) for signed in product(*opposites) for each in permutations(signed)]


ALL_AXES = [
    f'{world}/{body}' for world in frames('ew', 'ns', 'ud') for body in frames('fb', 'lr', 'ud')
    if np.linalg.det(columns(world) @ columns(body)) > 0]


def matrix(q):
    return quat2mat([q.w, q.x, q.y, q.z])


def encoded(source, sample):
    is_measured = source.settings.rates_from == 'gyro'
    numbers = corrected_imu(sample, source.angular_velocity(sample), is_measured)
    return encoding.imu('base_link', sample.stamp, numbers)


def corrected(*messages, **settings):
    """Return what the last message gives."""
    source = make_input(type(messages[0]), **settings)
    for message in messages:
        source.topic.feed(serialize_message(message))
    return deserialize_message(encoded(source, source.last), Imu)


def full_imu(seed):
    rng = np.random.default_rng(seed)
    first, second, third = ((root @ root.T).ravel() for root in rng.normal(0, 0.1, (3, 3, 3)))
    gyro, force = (Vector3(x=x, y=y, z=z) for x, y, z in rng.normal(size=(2, 3)).tolist())
    return imu(
        q=random_quaternions(1, seed)[0] * 1.005, orientation_covariance=first,
        angular_velocity=gyro, angular_velocity_covariance=second, linear_acceleration=force,
        linear_acceleration_covariance=third)


ANGLES = st.floats(-360, 360) | st.sampled_from([0, 90, 180])


@given(
    seed=st.integers(0, 10**6), axes=st.sampled_from([*NAMED_AXES]) | st.sampled_from(ALL_AXES),
    order=st.permutations('xyzw'), inverse=st.booleans(), mount=st.tuples(ANGLES, ANGLES, ANGLES),
    from_tf=st.booleans(), offset=ANGLES, tare=st.booleans(),
    convention=st.sampled_from(NAMED) | st.sampled_from(CODES))
def test_read_with_the_defaults_it_gives_the_same_angles_rates_and_deviations(
        seed, axes, order, inverse, mount, from_tf, offset, tare, convention):
    settings = {'axes': axes, 'fields_hold': ''.join(order), 'inverse': inverse}
    if convention in NAMED:
        settings |= {'heading_offset_deg': offset, 'tare': tare}
    sensor = columns(NAMED_AXES.get(axes, axes)[4:])
    if from_tf and np.linalg.det(sensor) > 0:
        source = make_input(Imu, convention=convention, body_frame='base_link', **settings)
        roll, pitch, yaw = mount
        source.calibration.set_mount((*xyz(q := quaternion((yaw, -pitch, roll))), q.w))
        sensor = np.eye(3)
    else:
        source = make_input(Imu, convention=convention, mount_rpy_deg=mount, **settings)
    reader, sent = make_input(Imu, convention=convention), full_imu(seed + 1)
    for message in full_imu(seed), sent:
        source.topic.feed(serialize_message(message))
        reader.topic.feed(encoded(source, source.last))
        first, second = source.last, reader.last
        assert second.stamp == first.stamp and angle_error(second.angles, first.angles) < 1e-9
        assert reader.rates(second) == pytest.approx(source.rates(first), 1e-7, 1e-9)
        assert second.stddev() == pytest.approx(first.stddev(), 1e-7)

    got, turn = deserialize_message(second.data, Imu), euler2mat(*np.radians(mount)) @ sensor
    assert np.linalg.norm(second.quaternion) == pytest.approx(1, abs=1e-12)
    assert xyz(got.linear_acceleration) == pytest.approx(turn @ xyz(sent.linear_acceleration))
    for name in 'angular_velocity_covariance', 'linear_acceleration_covariance':
        expected = turn @ getattr(sent, name).reshape(3, 3) @ turn.T
        assert getattr(got, name) == pytest.approx(expected.ravel())


def test_a_ned_sensor_that_is_upside_down_and_faces_north():
    got = corrected(imu(
        q=(1, 0, 0, 0), orientation_covariance=np.diag([1.0, 2, 3]).ravel(),
        angular_velocity=Vector3(x=0.1, y=0.2, z=0.3), linear_acceleration=Vector3(z=9.8),
    ), axes='ned', mount_rpy_deg=(180, 0, 0), convention='aviation')
    assert matrix(got.orientation) == pytest.approx(euler2mat(0, 0, np.pi / 2))
    assert got.orientation_covariance == pytest.approx(np.diag([2, 1, 3]).ravel())
    assert xyz(got.angular_velocity) == pytest.approx((0.1, 0.2, 0.3))
    assert xyz(got.linear_acceleration) == pytest.approx((0, 0, 9.8))


@pytest.mark.parametrize('message', [
    quaternion(),
    imu(angular_velocity_covariance=ABSENT, linear_acceleration_covariance=ABSENT),
    imu(angular_velocity=Vector3(x=np.nan), linear_acceleration=Vector3(z=np.inf))])
def test_what_the_input_lacks_is_marked_as_absent(message):
    got = corrected(message, mount_rpy_deg=(10, 20, 30))
    assert list(got.orientation_covariance) == UNKNOWN
    assert [*got.angular_velocity_covariance, *got.linear_acceleration_covariance] == ABSENT * 2
    assert xyz(got.angular_velocity) == xyz(got.linear_acceleration) == (0, 0, 0)


@pytest.mark.parametrize('covariance', [ABSENT, UNKNOWN, [np.nan] * 9, [1.0] * 8 + [-2.0]])
def test_no_covariance_is_invented(covariance):
    got = corrected(
        full_imu(1), imu(orientation_covariance=covariance), ignore_covariance_flag=True,
        heading_offset_deg=30)
    assert [*got.orientation_covariance, *got.angular_velocity_covariance] == UNKNOWN * 2


def test_odometry_gives_its_twist_with_the_covariances_of_rotation():
    message = Odometry()
    message.pose.covariance = np.diag([1.0, 2, 3, 4, 5, 6]).ravel()
    message.twist.covariance = np.diag([7.0, 8, 9, 10, 11, 12]).ravel()
    message.twist.twist.angular.x = 0.5
    got = corrected(message, mount_rpy_deg=(0, 0, 90))
    assert xyz(got.angular_velocity) == pytest.approx((0, 0.5, 0))
    assert got.orientation_covariance[::4] == pytest.approx([4, 5, 6])
    assert got.angular_velocity_covariance[::4] == pytest.approx([11, 10, 12])
    assert list(got.linear_acceleration_covariance) == ABSENT


def test_rates_from_the_quaternion_replace_the_gyro_and_the_accelerometer():
    first, second = full_imu(1), full_imu(1)
    first.orientation, second.orientation = quaternion((10, 0, 0)), quaternion((40, 0, 0))
    second.header.stamp.sec += 2
    settings = {'rates_from': 'quaternion', 'mount_rpy_deg': (180, 0, 0)}
    assert list(corrected(first, **settings).angular_velocity_covariance) == ABSENT
    got = corrected(first, second, **settings)
    assert xyz(got.angular_velocity) == pytest.approx((0, 0, -np.radians(15)))
    assert list(got.angular_velocity_covariance) == UNKNOWN
    assert list(got.linear_acceleration_covariance) == ABSENT


@pytest.mark.parametrize('fault', [name for name, (_, _, fix) in FAULTS.items() if fix])
def test_with_the_settings_that_fix_a_fault_it_is_consistent(fault):
    put_in, _, settings = FAULTS[fault]
    run, clock = put_in(simulate('hand', 0, seconds=14, rate=30)), FakeClock()
    checked = make_input(Imu, clock=clock, keeps_evidence=True)
    source = make_input(
        Imu, lambda sample: checked.topic.feed(encoded(source, sample)), clock, **settings)
    for clock.time, data in zip(run.times.tolist(), run.messages(), strict=True):
        source.topic.feed(data)
    checked.finish()
    assert checked.consistency.report().verdict.value == 'consistent'


def test_the_node_gives_every_kind_of_input_its_stamp_and_frame(robot, tf2, px4):
    tf = {'topic': f'{robot.namespace}/tf', 'child_frame': 'arm'}
    sources = {
        'imu': {}, 'named': {'topic': 'odom', 'imu_frame': 'hull'}, 'odom': {}, 'bare': {},
        'mounted': {'topic': 'imu', 'body_frame': 'chassis'}, 'px4': {}, 'edge': tf,
        'chain': tf | {'parent_frame': 'odom'}}
    robot.start('-r', '/tf:=tf', '-r', '/tf_static:=tf_static', sources=sources)
    robot.publisher(tf2.TFMessage, 'tf_static', latched=True).publish(
        tf2.TFMessage(transforms=[transform('imu_link', (90, 0, 0), frame='chassis')]))
    odometry = Odometry(header=header(frame='odom'), child_frame_id='footprint')
    odometry.pose.pose.orientation = quaternion()
    messages = {
        'imu': imu(), 'odom': odometry, 'bare': quaternion(),
        'px4': px4.VehicleAttitude(timestamp=7_000_001, q=[1.0, 0.0, 0.0, 0.0])}
    sending = [(robot.publisher(type(item), topic), item) for topic, item in messages.items()]
    seconds = count(1)
    sending.append((robot.publisher(tf2.TFMessage, 'tf'), lambda: tf2.TFMessage(
        transforms=[transform('arm', sec=next(seconds))])))
    received = {name: robot.listen(f'{name}/euler/imu', Imu) for name in sources}
    robot.wait(lambda: all(received.values()), sending)

    got = {name: messages[0] for name, messages in received.items()}
    assert {name: message.header.frame_id for name, message in got.items()} == {
        'imu': 'base_link', 'named': 'hull', 'odom': 'footprint', 'bare': 'base_link',
        'mounted': 'chassis', 'px4': 'base_link', 'edge': 'arm', 'chain': 'arm'}
    assert got['imu'].header.stamp == header().stamp and got['px4'].header.stamp.nanosec == 1000
    left = euler2mat(0, 0, np.pi / 2)
    expected = dict.fromkeys(sources, matrix(quaternion(TURN_DEG)))
    expected |= {'px4': left, 'mounted': expected['imu'] @ left.T}
    for name, message in got.items():
        assert matrix(message.orientation) == pytest.approx(expected[name]), name


def test_it_is_withheld_during_a_fault(robot):
    robot.start(on_fault='withhold', max_tilt_deg=45, check=False)  # since the samples jump
    publisher, faults = robot.publisher(), robot.listen('euler/fault', Bool)
    received = robot.listen('euler/imu', Imu)
    robot.wait(lambda: received, [(publisher, imu(sec=None))])
    faults.clear()
    robot.status('max_tilt_deg', sending=[(publisher, imu((0, 60, 0), sec=None))])
    marked = imu((0, 60, 0), sec=None, angular_velocity=Vector3(x=1.0))
    robot.wait(lambda: sum(fault.data for fault in faults) > 3, [(publisher, marked)])
    level = imu(q=(0, 0, 0, 1), sec=None)
    robot.wait(lambda: received[-1].orientation == Quaternion(w=1.0), [(publisher, level)])
    assert not any(message.angular_velocity.x for message in received)


@needs_bags
@pytest.mark.parametrize('euler', ['/euler', '/angles'])
def test_the_commands_do_not_take_it_for_a_second_sensor(cli, tmp_path, euler):
    recording, run = Recording(), simulate('hand', 0, seconds=1, rate=10)
    recording.add_run(run, '/imu').add_run(run, f'{euler}/imu')
    for topic in euler, f'{euler}/fault':
        recording.add(topic, recording.make('std_msgs/msg/Bool', False))
    bag = recording.write(tmp_path / 'bag')
    assert cli('check', bag).out.startswith('/imu: ')
    assert cli('check', bag, '--topic', f'{euler}/imu').out.startswith(f'{euler}/imu: ')
