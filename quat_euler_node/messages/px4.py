"""PX4's habits: w first, NED, microseconds, and flags that say where yaw counts from."""

from quat_euler_node.messages.schema import Struct

QUATERNIONS = 'q', 'q_d', 'q_att', 'quaternion'

_NED, _FRD = 1, 2
_YAW_LOCK, _YAW_IN_VEHICLE_FRAME, _YAW_IN_EARTH_FRAME = 16, 32, 64


def is_px4(schema: Struct) -> bool:
    """Return whether the habits apply to a type."""
    return schema.name.startswith('px4_msgs/')


def reference_field(schema: Struct) -> str | None:
    """Return the field that says what the quaternion is measured against, if there is one."""
    names = ['pose_frame']
    if '/Gimbal' in schema.name:
        names = ['device_flags', 'flags']
    return next((name for name in names if is_px4(schema) and name in schema.fields), None)


def why_not_from_north(schema: Struct, value: int | None) -> str:
    """Say why heading does not count from north, given that field's value; or say nothing."""
    field = reference_field(schema)
    if schema.name == 'px4_msgs/msg/DistanceSensor':
        return "this type holds the sensor's orientation in the vehicle"
    if field == 'pose_frame':
        if value == _FRD:
            return 'pose_frame is FRD'
    elif value is not None and (
            value & _YAW_IN_VEHICLE_FRAME or not value & (_YAW_IN_EARTH_FRAME | _YAW_LOCK)):
        return f"{field} says that the gimbal's yaw is in the vehicle's frame"
    return ''


def is_reference_unknown(schema: Struct, value: int | None) -> bool:
    """Return whether the message declines to say what it is measured against."""
    return reference_field(schema) == 'pose_frame' and value not in (_NED, _FRD)
