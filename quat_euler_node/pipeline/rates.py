"""The angular velocity from successive samples, for `rates_from: quaternion`."""

from collections import deque
from itertools import pairwise

from quat_euler_node.core.quaternions import Triple, rotation_between
from quat_euler_node.messages.layout import NO_STAMP
from quat_euler_node.messages.sample import Sample

# No orientation is measured at over 10 kHz, so stamps that are closer than this are wrong.
_MIN_INTERVAL = 1e-4

# Stamps may run this many times slower than the samples arrive, as in a slow simulation.
# Microseconds in the place of nanoseconds make them run 1,000 times slower.
_MAX_SLOWDOWN = 200


class QuaternionRates:
    """Keeps the last samples, and differentiates them when asked."""

    def __init__(self) -> None:
        """Start with no samples."""
        self._samples: deque[Sample] = deque(maxlen=3)
        self.add = self._samples.append

    def angular_velocity(self) -> Triple | None:
        """Return the last sample's, about the sensor's axes, if the stamps can be believed."""
        # After a stamp that stood still, the next step is too long, so both steps must be good.
        intervals = [_interval(earlier, later) for earlier, later in pairwise(self._samples)]
        if not (intervals and all(intervals)):
            return None
        earlier, later = self._samples[-2], self._samples[-1]
        rotation = later.converter.geometry.rotation
        x, y, z = rotation_between(rotation(earlier.quaternion), rotation(later.quaternion))
        seconds = intervals[-1]
        return x / seconds, y / seconds, z / seconds


def _interval(earlier: Sample, later: Sample) -> float:
    """Return the seconds between two stamps, or 0 if that cannot be the time between samples."""
    seconds = later.stamp[0] - earlier.stamp[0] + (later.stamp[1] - earlier.stamp[1]) / 1e9
    shortest = max(_MIN_INTERVAL, (later.arrival - earlier.arrival) / _MAX_SLOWDOWN)
    if earlier.stamp == NO_STAMP or seconds < shortest:
        return 0.0
    return seconds
