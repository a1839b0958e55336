"""One converted sample."""

from collections.abc import Sequence
import math
from typing import NamedTuple

from quat_euler_node.converter import Converter, Floats
from quat_euler_node.core.quaternions import Quadruple, Triple, rescaled, turn_between
from quat_euler_node.messages.layout import NO_STAMP, Stamp, View


class Reading(NamedTuple):
    """A sample's angles. What else it offers is worked out only when asked for."""

    stamp: Stamp
    angles: Triple
    view: View
    data: object
    converter: Converter[Triple]
    before: tuple[Stamp, Quadruple] | None = None  # the sample before, if rates come from it

    def at_pole(self) -> bool:
        """Return whether the pole rule applied."""
        return bool(self.converter.at_pole(self.view.quaternion(self.data)))

    def rates(self) -> Triple | None:
        """Return the angles' time derivatives, if the sample has them."""
        view, data = self.view, self.data
        q, velocity = view.quaternion(data), None
        if self.before:
            stamp, earlier = self.before
            seconds = self.stamp[0] - stamp[0] + (self.stamp[1] - stamp[1]) / 1e9
            if stamp != NO_STAMP and seconds > 0:
                ends = (self.converter.geometry.rotation(rescaled(*end)) for end in (earlier, q))
                velocity = [part / seconds for part in turn_between(*ends)]
        elif view.angular_velocity:
            is_absent = view.velocity_flag and view.velocity_flag(data)[0] == -1
            velocity = None if is_absent else list(view.angular_velocity(data))
        return _finite(self.converter.rates(q, velocity)) if velocity else None

    def stddev(self) -> Triple | None:
        """Return the angles' standard deviations, if the sample has them."""
        view, data = self.view, self.data
        if not view.covariance:
            return None
        return _finite(self.converter.stddev(view.quaternion(data), view.covariance(data)))

    def position(self) -> Triple | None:
        """Return the position in the source's world axes, if the sample has one."""
        return _finite(self.view.position(self.data)) if self.view.position else None


def _finite(values: Sequence[float] | Floats) -> Triple | None:
    x, y, z = values
    return (x, y, z) if all(map(math.isfinite, values)) else None
