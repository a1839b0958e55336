"""How a sensor's messages are being read."""

from dataclasses import dataclass

import numpy as np

from quat_euler_node.core.axes import axes_named


@dataclass(frozen=True)
class SensorConfig:
    """The settings that the check may advise to change, and what the message type offers."""

    fields_hold: str = 'xyzw'  # or the order of an array
    inverse: bool = False
    axes: str = 'enu'
    is_array: bool = False
    is_imu: bool = True  # the type has an acceleration; odometry has none
    uses_gyro: bool = True  # the published rates come from the angular velocity

    @property
    def world_up(self) -> np.ndarray:
        """The direction that `axes` takes for up, in the source's world."""
        return _up(axes_named(self.axes).letters[:3])

    @property
    def body_up(self) -> np.ndarray:
        """The direction that `axes` takes for the top of the sensor, in the sensor's axes."""
        return _up(axes_named(self.axes).letters[4:])


def _up(letters: str) -> np.ndarray:
    return np.array([float(letter == 'u') - float(letter == 'd') for letter in letters])
