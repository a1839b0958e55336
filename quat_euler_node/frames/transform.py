"""Where one frame lies in another."""

from typing import NamedTuple

from quat_euler_node.core.quaternions import (
    IDENTITY,
    Components,
    conjugate,
    multiply,
    rotate,
    slerp,
)


class Transform(NamedTuple):
    """The pose of a child frame in its parent."""

    parent: str
    rotation: Components = IDENTITY
    translation: Components = (0, 0, 0)
    sent_length: float = 1.0  # of the quaternion, before it was normalized

    def then(self, outer: 'Transform') -> 'Transform':
        """Return the child's pose in the parent's parent, given the parent's own transform."""
        if self.rotation is IDENTITY:  # a frame in itself, with which every lookup begins
            return outer
        x, y, z = rotate(outer.rotation, self.translation)
        outer_x, outer_y, outer_z = outer.translation
        rotation = multiply(outer.rotation, self.rotation)
        return Transform(outer.parent, rotation, (outer_x + x, outer_y + y, outer_z + z))

    def inverse(self, child: str) -> 'Transform':
        """Return the parent's pose in the child, which has this name."""
        rotation = conjugate(self.rotation)
        x, y, z = rotate(rotation, self.translation)
        return Transform(child, rotation, (-x, -y, -z))

    def interpolate(self, later: 'Transform', ratio: float) -> 'Transform':
        """Return the pose part of the way to a later one. As in tf2, a new parent is a step."""
        if later.parent != self.parent:
            return self
        translation = [
            start + (end - start) * ratio
            for start, end in zip(self.translation, later.translation, strict=True)]
        return Transform(self.parent, slerp(self.rotation, later.rotation, ratio), translation)


class StampedTransform(NamedTuple):
    """A transform and its stamp, in nanoseconds."""

    stamp: int
    transform: Transform
