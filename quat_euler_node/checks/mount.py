"""The hint for a healthy sensor that, as it is read, puts the robot on its side or its back."""

import math

from quat_euler_node.converter import euler_from_quaternion, quaternion_from_euler
from quat_euler_node.core.axes import axes_named
from quat_euler_node.core.quaternions import Components, Triple, normalized, rotate
from quat_euler_node.frames.buffer import Buffer

# A robot lies on its side if it leans by more than this on average. No vehicle drives like that.
MIN_LYING_ANGLE = math.radians(60)

# A mount levels the robot if it then leans by less than this, which allows for slopes.
MAX_LEVEL_ANGLE = math.radians(25)

# One mount for each axis of the sensor that can point up. Gravity says nothing about their yaw.
RIGHT_ANGLE_MOUNTS = (0, 0, 0), (180, 0, 0), (90, 0, 0), (-90, 0, 0), (0, 90, 0), (0, -90, 0)

# By REP 103 an optical frame has z forward, x right and y down.
OPTICAL_SUFFIX = '_optical_frame'
OPTICAL_MOUNT = -90, 0, -90

# The names of a robot's body, by REP 105 and REP 120.
BODY_FRAMES = 'base_link', 'base_footprint'

_LYING = 'As read, the robot lies on its side or its back.'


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
    if _height(up, mount_rpy_deg) > math.cos(MIN_LYING_ANGLE):
        return []

    # TF and the frame's name describe the sensor's own axes, which `axes` must not have changed.
    if meaning.letters.endswith('/flu'):
        frame = frame.lstrip('/')
        body, mount = _mount_from_tf(frame, static_tf or Buffer())
        if body != frame and _is_levelled(up, mount):
            return [
                f'{_LYING} Static TF has a mount that makes it level: use --body-frame {body}, or '
                f'{_flag(mount)}.']
        if frame.endswith(OPTICAL_SUFFIX) and _is_levelled(up, OPTICAL_MOUNT):
            return [
                f"{_LYING} Gravity cannot give a mount's yaw, but {frame} is an optical frame. If "
                f'the camera looks forward, the mount is {_flag(OPTICAL_MOUNT)}.']
    for mount in RIGHT_ANGLE_MOUNTS:
        if _is_levelled(up, mount):
            return [
                f"{_LYING} Gravity cannot give a mount's yaw, so test the result: lift the nose, "
                f'and attitude must rise. If the robot was level, try {_flag(mount)}.']
    return []


def _height(up: Components, mount_rpy_deg: Triple) -> float:
    """Return the cosine of the body's lean, if the sensor has this mount."""
    return rotate(quaternion_from_euler(mount_rpy_deg, 'rpy', degrees=True), up)[2]


def _is_levelled(up: Components, mount_rpy_deg: Triple) -> bool:
    return _height(up, mount_rpy_deg) > math.cos(MAX_LEVEL_ANGLE)


def _mount_from_tf(frame: str, static_tf: Buffer) -> tuple[str, Triple]:
    """Follow the links to the robot's body, or to their end. Return it, and the mount."""
    lineage = static_tf.lineage(frame)
    body = next((name for name in lineage if name.rpartition('/')[2] in BODY_FRAMES), lineage[-1])
    pose = static_tf.lookup(body, frame, 0)
    assert pose, 'static links hold at any time'
    angles = euler_from_quaternion(pose.rotation, 'rpy', degrees=True, pole_margin_deg=0.1)
    return body, (angles[0], angles[1], angles[2])


def _flag(mount_rpy_deg: Triple) -> str:
    # Adding 0.0 turns a negative zero into a plain one.
    return '--mount-rpy-deg ' + ','.join(f'{round(angle, 1) + 0.0:g}' for angle in mount_rpy_deg)
