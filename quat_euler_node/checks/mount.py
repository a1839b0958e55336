"""The hints for a sensor that, as it is read, puts the robot on its side or its back."""

from collections.abc import Sequence
import math

import numpy as np

from quat_euler_node.converter import euler_from_quaternion, quaternion_from_euler
from quat_euler_node.core.axes import axes_named
from quat_euler_node.core.quaternions import Components, Triple, multiply, normalized, rotate
from quat_euler_node.frames.buffer import Buffer

# A robot lies on its side if it leans by more than this on average. No vehicle drives like that.
MIN_LYING_ANGLE = math.radians(60)

# A mount levels the robot if it then leans by less than this, which allows for slopes.
MAX_LEVEL_ANGLE = math.radians(25)

# A mount from gravity is rounded to right angles where it is within this many degrees of them.
ROUNDING_DEG = 2.0

# One mount for each axis of the sensor that can point up. Gravity says nothing about their yaw.
RIGHT_ANGLE_MOUNTS = (0, 0, 0), (180, 0, 0), (90, 0, 0), (-90, 0, 0), (0, 90, 0), (0, -90, 0)

# By REP 103 an optical frame has z forward, x right and y down.
OPTICAL_SUFFIX = '_optical_frame'
OPTICAL_MOUNT = -90, 0, -90

# The names of a robot's body, by REP 105 and REP 120.
BODY_FRAMES = 'base_link', 'base_footprint'

# The world's y is taken for the vertical after turns about it of this much, and moves across it
# of this many metres both ways. No vehicle pitches that far on a hill.
MIN_TURN_ABOUT_Y, MIN_METRES = math.radians(80), 0.3

_LYING = 'As read, the robot lies on its side or its back.'


def axes_hints(poses: Sequence[Sequence[float]], axes: str) -> list[str]:
    """Return the hint for a world whose y is vertical. A pose is a position and a quaternion."""
    if not poses or axes_named(axes).letters[2] not in 'ud':
        return []
    along_x, along_y, along_z = np.ptp(np.array(poses)[:, :3], axis=0)
    x, y, z, w = np.array(poses)[:, 3:].T
    keeps_y = np.mean(1 - 2 * (x * x + z * z)) > math.cos(MAX_LEVEL_ANGLE)
    turns = np.ptp(np.unwrap(2 * np.arctan2(y, w))) > MIN_TURN_ABOUT_Y
    if not (keeps_y and turns and min(along_x, along_z) > max(MIN_METRES, 2 * along_y)):
        return []
    # Without gravity, up and down look alike, and so does a robot that climbs a wall.
    return [
        "It turns about the world's y and moves across it, so y seems to be vertical. If y points "
        'up, as in motion capture, use --axes y_up. If it points down, as for a camera, use '
        '--axes optical. Then turn the robot left: heading must rise.']


def mount_hints(
    up_in_sensor: Triple | None, axes: str, mount_rpy_deg: Triple, frame: str = '',
    static_tf: Buffer | None = None,
) -> list[str]:
    """
    Return the hint, if one is needed. Its last word is the value for --mount-rpy-deg.

    :param up_in_sensor: that of a report.
    :param axes: the axes in use.
    :param mount_rpy_deg: the mount in use, whether it is a setting or comes from TF.
    :param frame: the sensor's frame.
    """
    if up_in_sensor is None:
        return []
    meaning = axes_named(axes)
    up = rotate(normalized(meaning.body), [part * meaning.handedness for part in up_in_sensor])
    is_steady = math.hypot(*up) > math.cos(MAX_LEVEL_ANGLE)  # it is a mean
    if not is_steady or _height(up, mount_rpy_deg) > math.cos(MIN_LYING_ANGLE):
        return []

    # TF and the frame's name describe the sensor's own axes, which `axes` must not have changed.
    if meaning.letters.endswith('/flu'):
        frame = frame.lstrip('/')
        body, mount = _mount_from_tf(frame, static_tf or Buffer())
        if body != frame and _height(up, mount) > math.cos(MAX_LEVEL_ANGLE):
            return [
                f'{_LYING} Static TF has a mount that makes it level: use --body-frame {body}, or '
                f'{_flag(mount)}.']
        is_optical = frame.endswith(OPTICAL_SUFFIX)
        if is_optical and _height(up, OPTICAL_MOUNT) > math.cos(MIN_LYING_ANGLE):
            return [
                f"{_LYING} Gravity cannot give a mount's yaw, but {frame} is an optical frame. If "
                f'the camera looks forward, the mount is {_flag(_levelled(up, OPTICAL_MOUNT))}.']
    mount = _levelled(up, max(RIGHT_ANGLE_MOUNTS, key=lambda each: _height(up, each)))
    return [
        f"{_LYING} Gravity cannot give a mount's yaw, so test the result: lift the nose, and "
        f'attitude must rise. If the robot was level, try {_flag(mount)}.']


def _height(up: Components, mount_rpy_deg: Triple) -> float:
    """Return the cosine of the body's lean, if the sensor has this mount."""
    return rotate(_rotation(mount_rpy_deg), up)[2]


def _levelled(up: Components, mount_rpy_deg: Triple) -> Triple:
    """Return a mount that is nearly right, with the roll and the pitch that it leaves added."""
    x, y, z = rotate(_rotation(mount_rpy_deg), up)
    left = math.degrees(math.atan2(y, z)), math.degrees(math.atan2(-x, math.hypot(y, z)))
    roll, pitch = (round(angle) * (abs(angle) > ROUNDING_DEG) for angle in left)
    return _angles(multiply(_rotation((roll, pitch, 0)), _rotation(mount_rpy_deg)))


def _rotation(mount_rpy_deg: Triple) -> Components:
    return quaternion_from_euler(mount_rpy_deg, 'rpy', degrees=True)


def _angles(rotation: Components) -> Triple:
    roll, pitch, yaw = euler_from_quaternion(rotation, 'rpy', degrees=True, pole_margin_deg=0.1)
    return roll, pitch, yaw


def _mount_from_tf(frame: str, static_tf: Buffer) -> tuple[str, Triple]:
    """Follow the links to the robot's body, or to their end. Return it, and the mount."""
    lineage = static_tf.lineage(frame)
    body = next((name for name in lineage if name.rpartition('/')[2] in BODY_FRAMES), lineage[-1])
    pose = static_tf.lookup(body, frame, 0)
    assert pose, 'static links hold at any time'
    return body, _angles(pose.rotation)


def _flag(mount_rpy_deg: Triple) -> str:
    # Adding 0.0 turns a negative zero into a plain one.
    return '--mount-rpy-deg ' + ','.join(f'{round(angle, 1) + 0.0:g}' for angle in mount_rpy_deg)
