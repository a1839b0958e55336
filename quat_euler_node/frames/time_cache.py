"""The recent transforms of one dynamic link, by their stamps in nanoseconds."""

from bisect import bisect_left

from quat_euler_node.frames.transform import Transform

# As much history is kept as tf2 keeps by default: 10 s.
CACHE_TIME = 10 * 10**9

# Deleting from the front of a list is expensive, so it waits until there is 1 s too much.
_PRUNE_TIME = CACHE_TIME + 10**9

# This bounds the memory whatever the stamps do. When it is exceeded, a tenth is deleted.
MAX_TRANSFORMS = 20_000
_TRANSFORMS_KEPT = 18_000


class TimeCache:
    """Stores transforms in the order of their stamps, and interpolates between them."""

    def __init__(self) -> None:
        """Start empty."""
        self.stamps: list[int] = []
        self.transforms: list[Transform] = []

    def has(self, stamp: int) -> bool:
        """Return whether a transform has exactly this stamp."""
        index = bisect_left(self.stamps, stamp)
        return index < len(self.stamps) and self.stamps[index] == stamp

    def insert(self, stamp: int, transform: Transform) -> bool:
        """Add a transform, or replace the one with this stamp. Return whether the stamp is new."""
        stamps, transforms = self.stamps, self.transforms
        index = bisect_left(stamps, stamp)
        if index < len(stamps) and stamps[index] == stamp:
            transforms[index] = transform
            return False
        stamps.insert(index, stamp)
        transforms.insert(index, transform)
        if stamps[0] < stamp - _PRUNE_TIME:
            self._delete_oldest(bisect_left(stamps, stamp - CACHE_TIME))
        if len(stamps) > MAX_TRANSFORMS:
            self._delete_oldest(len(stamps) - _TRANSFORMS_KEPT)
        return True

    def delete_from(self, stamp: int) -> None:
        """Delete the transforms with this stamp or a later one."""
        index = bisect_left(self.stamps, stamp)
        del self.stamps[index:], self.transforms[index:]

    def get(self, stamp: int) -> Transform | None:
        """Return the transform at a time, unless that would take extrapolation."""
        stamps = self.stamps
        index = bisect_left(stamps, stamp)
        if index == len(stamps):
            return None
        if stamps[index] == stamp:
            return self.transforms[index]
        if index == 0:
            return None
        ratio = (stamp - stamps[index - 1]) / (stamps[index] - stamps[index - 1])
        return self.transforms[index - 1].interpolate(self.transforms[index], ratio)

    def _delete_oldest(self, count: int) -> None:
        del self.stamps[:count], self.transforms[:count]
