"""How the gyro's readings relate to the quaternion's turns."""

from dataclasses import dataclass, field, replace
import math

import numpy as np

from quat_euler_node.checks.vectors import length
from quat_euler_node.checks.windows import MIN_WINDOWS, Windows

DEGREE = math.pi / 180

# A gyro in deg/s reads 57 times too much. No error of scale comes near this.
MIN_DEGREES_RATIO = 20.0

# Two fits of the same axes differ by less than this many radians.
MAX_FIT_DIFFERENCE = 0.1


@dataclass(frozen=True, eq=False)
class GyroModel:
    """The unit and the axes of the gyro and the accelerometer. The default is that of REP 145."""

    scale: float = 1.0  # from its unit to rad/s
    is_in_world: bool = False  # it is about the world's axes
    # Each takes a vector in the quaternion's body axes into the sensor's own.
    gyro_axes: np.ndarray = field(default_factory=lambda: np.eye(3))
    accelerometer_axes: np.ndarray = field(default_factory=lambda: np.eye(3))

    def is_like(self, other: 'GyroModel') -> bool:
        """Return whether two models differ by no more than two fits of the same axes would."""
        if (self.scale, self.is_in_world) != (other.scale, other.is_in_world):
            return False
        return bool(np.abs(self.gyro_axes - other.gyro_axes).max() < MAX_FIT_DIFFERENCE)

    def calibrate(self, windows: Windows) -> Windows:
        """Return the windows with both sensors in the quaternion's body axes, and in radians."""
        if self is STANDARD_GYRO:
            return windows
        turn = windows.gyro_turn @ self.gyro_axes * self.scale
        if self.is_in_world:
            turn = np.einsum('nij,ni->nj', windows.rotation, turn)
        return replace(
            windows, gyro_turn=turn, gyro_noise=windows.gyro_noise * self.scale,
            is_measured=windows.is_measured @ np.abs(self.gyro_axes) > 0.5,
            acceleration=windows.acceleration @ self.accelerometer_axes)

    def without_bias(self, windows: Windows, bias: np.ndarray) -> Windows:
        """Take a calibrated bias, in rad/s, out of windows that are not calibrated."""
        turn = windows.seconds[:, None] * bias
        if self.is_in_world:
            turn = np.einsum('nij,nj->ni', windows.rotation, turn)
        return replace(windows, gyro_turn=windows.gyro_turn - turn @ self.gyro_axes.T / self.scale)


STANDARD_GYRO = GyroModel()


def gyro_ratio(turning: Windows) -> float:
    """Return how many times the quaternion's turn the gyro usually reads, whatever the axes."""
    return float(np.median(length(turning.gyro_turn) / length(turning.body_turn)))


def gyro_scale(turning: Windows) -> float:
    """Return the factor from the gyro's unit to rad/s."""
    if len(turning) >= MIN_WINDOWS and gyro_ratio(turning) > MIN_DEGREES_RATIO:
        return DEGREE
    return 1.0
