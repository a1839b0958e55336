"""The commands in docs/recipes.md give the numbers that it states, by rotation matrices."""

from pathlib import Path

from geometry_msgs.msg import PoseStamped, TransformStamped
import numpy as np
import pytest
from rcl_interfaces.srv import SetParameters
from rclpy.parameter import Parameter
from std_srvs.srv import Trigger
from transforms3d.axangles import axangle2mat
from transforms3d.quaternions import mat2quat

from quat_euler_node import Converter
from samples import header, imu, quaternion, xyz

TEXT = (Path(__file__).parents[1] / 'docs/recipes.md').read_text(encoding='utf-8')
NOT_FOR_A_CONVERTER = 'topic', 'child_frame', 'max_age', 'use_sim_time'

# Each column is an axis of the frame, in a body with x forward, y left and z up.
OPTICAL = np.array([[0, 0, 1], [-1, 0, 0], [0, -1, 0]])  # right, down, forward
Z_OUTWARDS = np.array([[0, 0, -1], [-1, 0, 0], [0, 1, 0]])  # right, up, backwards


def recipe(title, stating=(), index=0):
    """Return the arguments of a command under a heading, whose text must state some figures."""
    section = TEXT.split(f'### {title}')[1].split('\n#')[0]
    for words in stating:
        assert words in ' '.join(section.split())
    commands = [line.split()[1:] for line in section.splitlines() if line.startswith('    … ')]
    return dict(word.split(':=') for word in commands[index])


def rotation(yaw=0, pitch=0, roll=0):
    z, y, x = (
        axangle2mat(axis, np.radians(degrees))
        for axis, degrees in (((0, 0, 1), yaw), ((0, 1, 0), pitch), ((1, 0, 0), roll)))
    return z @ y @ x


def xyzw(matrix):
    return np.roll(mat2quat(matrix), -1)


def angles(arguments, *matrices, **changes):
    """Return the angles of the last of a series of rotations."""
    settings = {key: value for key, value in arguments.items() if key not in NOT_FOR_A_CONVERTER}
    return tuple(Converter(**settings | changes)(np.array([xyzw(m) for m in matrices]))[-1])


def near(*expected):
    return pytest.approx(expected, abs=1e-6)


def seen_by_a_camera(tag, tag_axes):
    """Return the pose of a tag in the optical frame of a level camera that looks along x."""
    return OPTICAL.T @ tag @ tag_axes


@pytest.mark.parametrize(('yaw', 'pitch', 'roll', 'stated'), [
    (0, 0, 0, 0), (130, 0, 0, 0), (0, 40, 30, 48.4), (-100, 40, 30, 48.4), (20, 0, -90, 90),
    (20, 90, 0, 90), (20, 0, 180, 180)])
def test_one_tilt_angle(yaw, pitch, roll, stated):
    body = rotation(yaw, pitch, roll)
    tilt = angles(recipe('One tilt angle', ['reads 48.4°']), body)[1]
    assert tilt == pytest.approx(np.degrees(np.arccos(body[2, 2])), abs=1e-5)
    assert round(tilt, 1) == stated


def test_pitch_past_90():
    arguments = recipe('Pitch past 90°', ['120° reads 120°', '`rpy` gives 60°'])
    for pitch in 90, 120, -170:
        body = rotation(yaw=30) @ rotation(roll=10) @ rotation(pitch=pitch)
        assert angles(arguments, body) == near(30, 10, pitch)
    assert angles(arguments, rotation(30, 120, 10), convention='rpy') == near(-170, 60, -150)
    flips = [rotation(30, pitch) for pitch in range(0, 721, 10)]
    assert angles(arguments, *flips, wrap='continuous') == near(30, 0, 720)


@pytest.mark.parametrize(('index', 'tag_axes'), [(0, OPTICAL), (1, Z_OUTWARDS)])
def test_a_tag(index, tag_axes):
    arguments = recipe('A tag', ['reads 0, 0, 0', 'a heading of 25°', 'bank reads 180°'], index)
    square = seen_by_a_camera(rotation(), tag_axes)
    assert angles(arguments, square) == near(0, 0, 0)
    assert angles(arguments, seen_by_a_camera(rotation(25, -10, 5), tag_axes)) == near(25, 10, 5)
    assert abs(angles(recipe('A tag', index=1 - index), square)[2]) == pytest.approx(180)


def test_a_cameras_imu():
    arguments = recipe("A camera's IMU", ['its bank reads -90°'])
    assert angles(arguments, rotation(40, -20, 10) @ OPTICAL) == near(40, 20, 10)
    level = rotation(40) @ OPTICAL
    assert angles(arguments, level, axes='enu')[1:] == near(0, -90)
    assert angles(arguments, level, axes='optical')[1] == pytest.approx(-40)  # the turn


def test_a_compass_heading_sent_as_yaw():
    arguments = recipe('A compass heading', ['120° reads 120°', 'it reads -30°'])
    for compass in 0, 120, 300:
        assert angles(arguments, rotation(compass)) == near(compass, 0, 0)
    east, north = np.sin(np.radians(120)), np.cos(np.radians(120))
    heading = angles(arguments, rotation(120), convention='hab')[0]
    assert heading == pytest.approx(np.degrees(np.arctan2(north, east))) == -30


def test_gazebos_imu():
    arguments, body = recipe("Gazebo's IMU", ['here 90°']), rotation(130, -20, 10)
    assert angles(arguments, rotation(90).T @ body) == near(130, 20, 10)
    assert angles(arguments, rotation(90, 15).T @ body) != near(130, 20, 10)


def test_turning_by_90_across_180(robot):
    arguments = recipe('Turning by 90°', ['from 170° to -100°', 'heading_offset_deg 45'])
    robot.start(**arguments | {'topic': 'orientation'})
    publisher, received = robot.publisher(), robot.listen()

    def heading_at(yaw):
        robot.connect(publisher, received, probe=imu(q=xyzw(rotation(yaw))))
        publisher.publish(imu(q=xyzw(rotation(yaw))))
        return robot.wait(lambda: received)[0].vector.x

    assert tuple(heading_at(yaw) for yaw in (170, -175, -100)) == near(-90, -75, 0)
    offset = Parameter('heading_offset_deg', value=45).to_parameter_msg()
    sending = [(publisher, imu(q=xyzw(rotation(-100))))]
    robot.status(sending=sending, where=lambda values: values['converted'] != '0')
    (result,) = robot.call(SetParameters, 'set_parameters', sending, parameters=[offset]).results
    assert result.successful and robot.call(Trigger, 'tare', sending).success
    assert (heading_at(-100), heading_at(-145)) == near(45, 0)


def test_the_node_takes_the_other_recipes_as_they_are_written(robot, tf2, px4):
    def link(parent, child, matrix):
        message = TransformStamped(header=header(frame=parent), child_frame_id=child)
        message.transform.rotation = quaternion(q=xyzw(matrix))
        return message

    sources = {
        'tilt': recipe('One tilt angle'), 'pitch': recipe('Pitch past 90°'),
        'tag': recipe('A tag'), 'camera': recipe("A camera's IMU"),
        'compass': recipe('A compass heading'), 'gazebo': recipe("Gazebo's IMU")}
    for name, arguments in sources.items():
        arguments['topic'] = name
    del sources['gazebo']['use_sim_time']  # which is the node's, and changes no angle
    on_tf = {'topic': f'{robot.namespace}/tf'}
    sources['outwards'] = recipe('A tag', index=1) | on_tf
    sources['hitch'] = recipe('The angle of a hitch', ['a heading of 30°', 'drift apart']) | {
        'topic': 'trailer', 'relative_to': 'tractor'}
    sources['gimbal'] = recipe('A PX4 gimbal', ['of 40° and an attitude of -20°']) | {
        'topic': 'gimbal', 'relative_to': 'vehicle'}
    sources['mounted'] = {'topic': 'camera', 'body_frame': 'camera_link', 'degrees': True}
    robot.start('-r', '/tf:=tf', '-r', '/tf_static:=tf_static', sources=sources)

    pose = PoseStamped(header=header(frame='camera_optical_frame'))
    pose.pose.orientation = quaternion(q=xyzw(seen_by_a_camera(rotation(25), OPTICAL)))
    vehicle = rotation(70, 50, -25)
    messages = {
        'tilt': imu(q=xyzw(rotation(50, 0, 60))),
        'pitch': imu(q=xyzw(rotation(30, 120))),
        'tag': pose,
        'camera': imu(q=xyzw(rotation(40) @ OPTICAL), frame='camera_imu_optical_frame'),
        'compass': imu(q=xyzw(rotation(120))),
        'gazebo': imu(q=xyzw(rotation(40))),
        'tractor': imu(q=xyzw(vehicle)),
        'trailer': imu(q=xyzw(vehicle @ rotation(30))),
        'vehicle': px4.VehicleAttitude(q=mat2quat(vehicle).tolist()),  # NED, with w first
        'gimbal': px4.VehicleAttitude(q=mat2quat(vehicle @ rotation(40, -20)).tolist()),
        'tf': tf2.TFMessage(transforms=[
            link('camera_optical_frame', 'tag36h11:0', seen_by_a_camera(rotation(25), Z_OUTWARDS)),
        ])}
    robot.publisher(tf2.TFMessage, 'tf_static', latched=True).publish(
        tf2.TFMessage(transforms=[link('camera_link', 'camera_imu_optical_frame', OPTICAL)]))
    sending = [(robot.publisher(type(item), topic), item) for topic, item in messages.items()]
    outputs = {name: robot.listen(f'{name}/euler') for name in sources}

    def with_new_stamps():
        for transform in messages['tf'].transforms:
            transform.header.stamp.nanosec += 1000
        return messages['tf']

    sending[-1] = sending[-1][0], with_new_stamps
    robot.wait(lambda: all(outputs.values()), sending)
    assert {name: xyz(received[0]) for name, received in outputs.items()} == {
        'tilt': near(50, 60, 0), 'pitch': near(30, 0, 120), 'tag': near(25, 0, 0),
        'camera': near(40, 0, 0), 'compass': near(120, 0, 0), 'gazebo': near(130, 0, 0),
        'outwards': near(25, 0, 0), 'hitch': near(30, 0, 0), 'mounted': near(40, 0, 0),
        'gimbal': pytest.approx((40, -20, 0), abs=1e-4)}
