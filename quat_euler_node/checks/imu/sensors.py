"""How a sensor is read: its settings, and the units and axes of its gyro and accelerometer."""

from dataclasses import dataclass, field, replace
from functools import cached_property
import math

import numpy as np

from quat_euler_node.checks.imu.vectors import length
from quat_euler_node.checks.imu.windows import MIN_WINDOWS, Windows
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

    @property
    def handedness(self) -> int:
        """The sign that makes a turn about the world's up anticlockwise."""
        return axes_named(self.axes).handedness

    def level_up(self, axes: str) -> np.ndarray:
        """Return where up is in the sensor's axes if the robot is level, for a value of `axes`."""
        mount = quaternion_from_euler(self.mount_rpy_deg, 'rpy', degrees=True)
        meaning = axes_named(axes)
        up = rotate(conjugate(mount), (0.0, 0.0, float(meaning.handedness)))
        return np.array(rotate(conjugate(normalized(meaning.body)), up))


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
            is_measured=self.measured_axes(windows.is_measured),
            acceleration=windows.acceleration @ self.accelerometer_axes,
            block_products=self.accelerometer_axes.T @ windows.block_products)

    def measured_axes(self, is_measured: np.ndarray) -> np.ndarray:
        """Return which of the quaternion's axes the gyro measures, given which of its own."""
        return is_measured @ np.abs(self.gyro_axes) > 0.5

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


STANDARD_GRAVITY = 9.81

# Gravity in each unit, with the share of windows that must be near it. Where gravity is removed,
# 1 m/s² looks like gravity in g, so that unit needs more.
MIN_SHARES = {STANDARD_GRAVITY: 0.5, 1.0: 0.8}

# A window feels gravity between these multiples of it: from a gentle descent to a 60 degree bank.
MIN_G, MAX_G = 0.7, 2.0

# The mean acceleration in the world is 1 g, or nothing if gravity has been removed. These allow
# for the errors of the sensors, and for a vehicle that climbs or sinks.
MIN_LASTING_G, MAX_REMOVED_G = 0.85, 0.3

# Gravity alone is within a tenth of 1 g on any accelerometer. Shaking seldom stays that near.
MAX_STEADY_ERROR, MIN_STEADY_SHARE = 0.1, 0.7

# How far the acceleration may point from the vertical for some seconds, beyond what its size
# explains. This is a car that brakes hard.
MAX_TILT_ERROR = math.radians(35)


class GravityDetector:
    """Finds the accelerometer's unit from all the windows so far."""

    def __init__(self) -> None:
        """Start with no gravity."""
        self.unit: float | None = None  # what it reads for 1 g; None if it feels no gravity
        self._windows = 0
        self._near = dict.fromkeys(MIN_SHARES, 0)

    def observe(self, windows: Windows) -> None:
        """Look at the next windows."""
        self._windows += len(windows)
        self.unit = None
        for unit, share in MIN_SHARES.items():
            self._near[unit] += int(feels_gravity(windows, unit).sum())
            if self._near[unit] >= max(share * self._windows, MIN_WINDOWS):
                self.unit = unit

    def in_g(self, windows: Windows) -> Windows:
        """Return the windows with their acceleration in g. It is zero if there is no gravity."""
        unit = self.unit or math.inf
        return replace(
            windows, acceleration=windows.acceleration / unit,
            block_products=windows.block_products / unit)


def feels_gravity(windows: Windows, unit: float = 1.0) -> np.ndarray:
    """Return which windows feel gravity: by themselves, or in the mean of a wild motion."""
    size, lasting = length(windows.acceleration) / unit, length(windows.world_acceleration) / unit
    return ((size > MIN_G) & (size < MAX_G)) | (np.abs(lasting - 1) < 1 - MIN_LASTING_G)


def is_steady(windows: Windows) -> bool:
    """Return whether the acceleration, in g, mostly has the very size of gravity."""
    is_near = np.abs(length(windows.acceleration) - 1) < MAX_STEADY_ERROR
    return bool(is_near.mean() >= MIN_STEADY_SHARE)


def explained_tilt(size: np.ndarray) -> np.ndarray:
    """Return the angle from the vertical at which a level acceleration gives this size in g."""
    return np.arccos(1 / np.maximum(size, 1.0))
