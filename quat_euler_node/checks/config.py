"""How a sensor's messages are being read."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from quat_euler_node.converter import quaternion_from_euler
from quat_euler_node.core.axes import axes_named
from quat_euler_node.core.quaternions import Triple, conjugate, normalized, rotate


@dataclass(frozen=True)
class SensorConfig:
    """The settings that the check may advise to change, and what the message type offers."""

    fields_hold: str = 'xyzw'  # or the order of an array
    inverse: bool = False
    axes: str = 'enu'
    mount_rpy_deg: Triple = (0.0, 0.0, 0.0)
    is_array: bool = False
    is_imu: bool = True  # the type has an acceleration; odometry has none
    uses_gyro: bool = True  # the published rates come from the angular velocity

    @cached_property
    def world_up(self) -> np.ndarray:
        """The direction that `axes` takes for up, in the source's world."""
        letters = axes_named(self.axes).letters[:3]
        return np.array([float(letter == 'u') - float(letter == 'd') for letter in letters])

    def level_up(self, axes: str) -> np.ndarray:
        """Return where up is in the sensor's axes if the robot is level, for a value of `axes`."""
        mount = quaternion_from_euler(self.mount_rpy_deg, 'rpy', degrees=True)
        meaning = axes_named(axes)
        up = rotate(conjugate(mount), (0.0, 0.0, float(meaning.handedness)))
        return np.array(rotate(conjugate(normalized(meaning.body)), up))
