"""A sample as a REP 103 and REP 145 driver would send it, if it sat straight in the body."""

from collections.abc import Sequence
from functools import lru_cache
import math

import numpy as np

from quat_euler_node.core.geometry import Geometry
from quat_euler_node.core.quaternions import Components, Triple, normalized, rotate
from quat_euler_node.messages.sample import Sample
from quat_euler_node.messages.schema import Getter

_UNKNOWN = (0.0,) * 9  # a covariance
_ABSENT = (0.0, 0.0, 0.0, -1.0) + (0.0,) * 8  # a vector and its covariance


class _AxesChange:
    """Brings one quantity and its covariance into other axes."""

    def __init__(self, rotation: Components, sign: int = 1) -> None:
        matrix = sign * np.array(rotate(normalized(rotation), list(np.eye(3))))
        self._rows = matrix.tolist()
        self._for_covariance = np.kron(matrix, matrix)
        # Most drivers send the same covariance each time.
        self._given: Sequence[float] = _UNKNOWN
        self._result: Sequence[float] = _UNKNOWN

    def vector(self, vector: Triple) -> Triple:
        x, y, z = vector
        (a, b, c), (d, e, f), (g, h, i) = self._rows
        return a * x + b * y + c * z, d * x + e * y + f * z, g * x + h * y + i * z

    def covariance(self, get: Getter | None, data: object) -> Sequence[float]:
        """Return zeros, which mean unknown, if the message has none or a meaningless one."""
        if get is None:
            return _UNKNOWN
        given = get(data)
        if given != self._given:
            self._given, self._result = given, _UNKNOWN
            if min(given[::4]) >= 0 and math.isfinite(sum(given)):
                result = self._for_covariance.dot(given).tolist()
                result[::4] = map(abs, result[::4])  # rounding can take a zero below zero
                self._result = result
        return self._result


class _Correction:
    """What one calibration does to each quantity of an Imu."""

    def __init__(self, geometry: Geometry) -> None:
        self.orientation = _AxesChange(geometry.world_change)
        self.angular_velocity = _AxesChange(geometry.body_change)
        # A mirror reverses a rotation's sense as well as its axis, but not an acceleration's.
        self.acceleration = _AxesChange(geometry.body_change, geometry.axes.handedness)


_correction = lru_cache(maxsize=256)(_Correction)


def corrected_imu(
    sample: Sample, angular_velocity: Triple | None, is_measured: bool,
) -> list[float]:
    """
    Return the 37 numbers of an Imu, in their order.

    :param angular_velocity: about the sensor's axes.
    :param is_measured: whether that is the gyro's. If the gyro is not trusted, then neither is
        the accelerometer, which may share its axes.
    """
    view, data, geometry = sample.view, sample.data, sample.converter.geometry
    correction = _correction(geometry)
    x, y, z, w = geometry.body_rotation(sample.quaternion)
    length = math.hypot(x, y, z, w)
    numbers = [x / length, y / length, z / length, w / length]
    numbers += correction.orientation.covariance(view.covariance, data)

    if angular_velocity is None:
        numbers += _ABSENT
    else:
        numbers += correction.angular_velocity.vector(angular_velocity)
        if is_measured:
            numbers += correction.angular_velocity.covariance(view.velocity_covariance, data)
        else:
            numbers += _UNKNOWN

    acceleration = sample.acceleration()
    if acceleration is None or not is_measured:
        numbers += _ABSENT
    else:
        numbers += correction.acceleration.vector(acceleration)
        numbers += correction.acceleration.covariance(view.acceleration_covariance, data)
    return numbers
