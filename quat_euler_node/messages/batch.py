"""Some samples in a row, as arrays. Monitors judge batches, so that a sample costs little."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import chain

import numpy as np

from quat_euler_node.messages.layout import Layout
from quat_euler_node.messages.sample import Sample

_ABSENT = 0.0, 0.0, 0.0


class Batch:
    """One or more valid samples of one message type. Each array is made when it is first used."""

    def __init__(self, samples: Sequence[Sample], layout: Layout, axes: str) -> None:
        """Keep the samples, with their type's layout and the axes in which they were read."""
        self.samples, self.layout, self.axes = samples, layout, axes
        self.last = samples[-1]

    def __len__(self) -> int:
        """Return the number of samples."""
        return len(self.samples)

    def select(self, indexes: Iterable[int]) -> 'Batch':
        """Return a batch of some of the samples, whose arrays cost less to make."""
        return Batch([self.samples[index] for index in indexes], self.layout, self.axes)

    @cached_property
    def stamps(self) -> np.ndarray:
        """The stamps in whole nanoseconds, with shape (n,). A sample with no stamp has 0."""
        parts = _array([sample.stamp for sample in self.samples], 2, np.int64)
        return parts[:, 0] * 1_000_000_000 + parts[:, 1]

    @cached_property
    def arrivals(self) -> np.ndarray:
        """When the samples were taken or recorded, in seconds, with shape (n,)."""
        return np.array([sample.arrival for sample in self.samples])

    @cached_property
    def quaternions(self) -> np.ndarray:
        """The quaternions after fields_hold and before inverse, of length 1, with shape (n, 4)."""
        q = _array([sample.quaternion for sample in self.samples], 4)
        return q / np.sqrt(np.einsum('ni,ni->n', q, q))[:, None]

    @cached_property
    def angles(self) -> np.ndarray:
        """The angles as they were published, with shape (n, 3)."""
        return _array([sample.angles for sample in self.samples], 3)

    @cached_property
    def angular_velocities(self) -> np.ndarray:
        """What the gyro reads, with shape (n, 3). It is 0 where absent, and may be NaN."""
        return self._vectors('angular_velocity', 'velocity_flag')

    @cached_property
    def accelerations(self) -> np.ndarray:
        """What the accelerometer reads, with shape (n, 3). It is 0 where absent, or may be NaN."""
        return self._vectors('acceleration', 'acceleration_flag')

    @cached_property
    def positions(self) -> np.ndarray:
        """The positions in the source's world axes, with shape (n, 3). They are 0 where absent."""
        return self._vectors('position')

    def _vectors(self, role: str, flag_role: str = '') -> np.ndarray:
        """Read one of a view's vectors from each sample, unless its flag says that it has none."""
        rows = []
        view = get = get_flag = None
        for sample in self.samples:
            if sample.view is not view:
                view = sample.view
                get, get_flag = getattr(view, role), getattr(view, flag_role, None)
            if get is None or (get_flag and get_flag(sample.data)[0] == -1):
                rows.append(_ABSENT)
            else:
                rows.append(get(sample.data))
        return _array(rows, 3)


def _array(rows: Sequence[Sequence[float]], width: int, dtype: type = float) -> np.ndarray:
    # This is about twice as fast as np.array(rows).
    return np.fromiter(chain.from_iterable(rows), dtype, len(rows) * width).reshape(-1, width)
