"""Arrays of vectors and quaternions. The last axis holds x, y, z, or x, y, z, w."""

import numpy as np

from quat_euler_node.core.quaternions import conjugate, multiply

# Keeps a division by a length of zero finite.
TINY = 1e-30

# These tables turn the 16 products of two quaternions' components into a rotation matrix, or into
# the vector part of p* q or of q p*. One matrix product is much faster than the formulas.
_P, _Q = list(np.eye(4)[:, :, None]), list(np.eye(4)[:, None, :])
_MATRIX = np.stack(
    [multiply(_P, (*axis, 0), conjugate(_Q))[:3] for axis in np.eye(3)], axis=1).reshape(9, 16).T
_IN_BODY = np.reshape(multiply(conjugate(_P), _Q)[:3], (3, 16)).T
_IN_WORLD = np.reshape(multiply(_Q, conjugate(_P))[:3], (3, 16)).T


def dot(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """Return the dot products."""
    return np.einsum('...i,...i->...', first, second)


def length(vectors: np.ndarray) -> np.ndarray:
    """Return the lengths."""
    return np.sqrt(dot(vectors, vectors))


def direction(vectors: np.ndarray) -> np.ndarray:
    """Return the vectors with length 1. A zero vector stays zero."""
    return vectors / (length(vectors)[..., None] + TINY)


def angle_between(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """Return the angles in radians. That to a zero vector is a right angle."""
    cosine = dot(first, second) / (length(first) * length(second) + TINY)
    return np.arccos(np.minimum(np.maximum(cosine, -1.0), 1.0))


def rotation_matrices(quaternions: np.ndarray) -> np.ndarray:
    """Return the matrices of n unit quaternions, with shape (n, 3, 3)."""
    return (_products(quaternions, quaternions) @ _MATRIX).reshape(-1, 3, 3)


def rotation_angle(matrices: np.ndarray) -> np.ndarray:
    """Return by how many radians each matrix rotates."""
    return np.arccos(np.clip((np.einsum('...ii', matrices) - 1) / 2, -1, 1))


def rotation_steps(quaternions: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the rotation vectors from each quaternion to the next: in the body, and the world."""
    products = _products(quaternions[:-1], quaternions[1:])
    in_body, in_world = products @ _IN_BODY, products @ _IN_WORLD
    cosine, sine = dot(quaternions[:-1], quaternions[1:]), length(in_body)
    # The sign makes -q the same rotation as q.
    scale = np.copysign(2 * np.arctan2(sine, np.abs(cosine)) / (sine + TINY), cosine)[:, None]
    return in_body * scale, in_world * scale


def yaw(matrices: np.ndarray) -> np.ndarray:
    """Return the yaw of roll, pitch and yaw, in radians."""
    return np.arctan2(matrices[..., 1, 0], matrices[..., 0, 0])


def _products(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    return (first[:, :, None] * second[:, None, :]).reshape(-1, 16)
