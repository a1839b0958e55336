"""One converted sample."""

from collections.abc import Sequence
import math
from typing import NamedTuple

from quat_euler_node.converter import Converter, Floats
from quat_euler_node.core.quaternions import Quadruple, Triple
from quat_euler_node.messages.layout import Stamp, View

_MAX_SECONDS = 2 ** 31 - 1


class Sample(NamedTuple):
    """A valid quaternion and its angles. All else is read from the message only when asked for."""

    stamp: Stamp
    arrival: float  # when it was taken or recorded, in seconds on the input's clock
    quaternion: Quadruple  # x, y, z, w after fields_hold and before inverse; of length about 1
    angles: Triple
    view: View
    data: object
    converter: Converter[Triple]

    def at_pole(self) -> bool:
        """Return whether the pole rule applied."""
        return bool(self.converter.at_pole(self.quaternion))

    def angular_velocity(self) -> Triple | None:
        """Return what the gyro reads, if the sample has it."""
        view, data = self.view, self.data
        if not view.angular_velocity or (view.velocity_flag and view.velocity_flag(data)[0] == -1):
            return None
        return _finite(view.angular_velocity(data))

    def acceleration(self) -> Triple | None:
        """Return what the accelerometer reads, if the sample has it."""
        view, data = self.view, self.data
        flag = view.acceleration_flag
        if not view.acceleration or (flag and flag(data)[0] == -1):
            return None
        return _finite(view.acceleration(data))

    def rates(self, angular_velocity: Triple | None) -> Triple | None:
        """Return the angles' time derivatives for an angular velocity, if there are any."""
        if angular_velocity is None:
            return None
        return _finite(self.converter.rates(self.quaternion, angular_velocity))

    def stddev(self) -> Triple | None:
        """Return the angles' standard deviations, if the sample has them."""
        if not self.view.covariance:
            return None
        return _finite(self.converter.stddev(self.quaternion, self.view.covariance(self.data)))

    def position(self) -> Triple | None:
        """Return the position in the source's world axes, if the sample has one."""
        if not self.view.position:
            return None
        return _finite(self.view.position(self.data))


def to_stamp(nanoseconds: int) -> Stamp:
    """Return a time as a stamp that a message can hold, if it came from one."""
    seconds = min(nanoseconds // 1_000_000_000, _MAX_SECONDS)
    return seconds, nanoseconds - seconds * 1_000_000_000


def _finite(values: Sequence[float] | Floats) -> Triple | None:
    x, y, z = values
    if all(map(math.isfinite, values)):
        return x, y, z
    return None
