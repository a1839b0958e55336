"""The ways in which a message could be meant, and how well each fits some windows of motion."""

from functools import cache
from itertools import permutations, product
import math
from typing import NamedTuple

import numpy as np

from quat_euler_node.checks import windows
from quat_euler_node.checks.windows import length
from quat_euler_node.core.quaternions import conjugate, multiply

# Each pair of fields_hold and inverse.
ORDERS = list(product(map(''.join, permutations('xyzw')), (False, True)))

# What an angular velocity may be: its factor to rad/s, and whether it is about the world's axes.
GYROS = list(product((1.0, math.pi / 180), (False, True)))

# Each direction of the world that may be up, by the axes that usually go with it.
UPS = {
    'enu': (0, 0, 1), 'ned': (0, 0, -1), 'y_up': (0, 1, 0), 'optical': (0, -1, 0),
    'uen/ufl': (1, 0, 0), 'dne/dfl': (-1, 0, 0),
}


class Reading(NamedTuple):
    """One way to read a message, as indexes into ORDERS, GYROS and UPS."""

    order: int
    gyro: int
    up: int


class Turns(NamedTuple):
    """How the quaternion's turns compare with the gyro's, by window, order and kind of gyro."""

    error: np.ndarray  # their difference, over the geometric mean of their sizes
    matters: np.ndarray  # whether the difference is more than bias and noise explain
    is_clear: np.ndarray  # whether the turn itself is


def compare_turns(rows: np.ndarray, holds: str, orders: slice = slice(None)) -> Turns:
    """Compare the turns in some windows, whose quaternions were read with fields_hold `holds`."""
    matrices = _matrices(holds)[0][orders]
    turns = (rows[:, windows.TURNS] @ matrices.reshape(-1, 16).T).reshape(
        len(rows), len(matrices), 1, 2, 3)
    scales = np.array([1.0, math.pi / 180])[:, None]
    gyro = rows[:, None, None, None, windows.GYRO] * scales[:, :, None]
    # An axis that reads exactly nothing is not measured, as in planar odometry. That is no excuse
    # for a reading in deg/s, which could else explain any small turn away.
    difference = length((turns - gyro) * ((gyro != 0) | (scales != 1)[:, :, None]))
    angle = rows[:, None, None, None, windows.ANGLE]
    floor = windows.tolerance(rows)[:, None, None, None] + (
        rows[:, None, None, None, windows.NOISE] * scales)
    size = length(gyro)
    shape = len(rows), len(matrices), len(GYROS)
    return Turns(
        (difference / np.sqrt(angle * size + 1e-300)).reshape(shape),
        (difference > floor).reshape(shape),
        np.broadcast_to(np.minimum(angle, size) > floor / 2, difference.shape).reshape(shape))


def leans(rows: np.ndarray, holds: str, orders: slice = slice(None)) -> np.ndarray:
    """Return the angle between up and the acceleration, by window, order and up."""
    matrices = _matrices(holds)[1][orders]
    force = (rows[:, windows.TURNED] @ matrices.reshape(-1, 48).T).reshape(
        len(rows), len(matrices), 3)
    cosines = force @ np.array([*UPS.values()], float).T / (length(force)[..., None] + 1e-300)
    return np.arccos(np.clip(cosines, -1, 1))


def ups_in_body(rows: np.ndarray, holds: str, reading: Reading) -> np.ndarray:
    """Return the world's up in the sensor's axes, for each window."""
    rotations = _matrices(holds)[1][reading.order].reshape(3, 4, 4, 3)
    q, up = rows[:, windows.POSE], [*UPS.values()][reading.up]
    return np.einsum('m,mijk,ni,nj->nk', up, rotations, q, q)


@cache
def _matrices(holds: str) -> tuple[np.ndarray, np.ndarray]:
    """Return, for each order, the maps from a window's sums to its turns and to its force."""
    turns, forces = [], []
    for order, inverse in ORDERS:
        q = [np.eye(4)['xyzw'.index(holds[order.index(part)])] for part in 'xyzw']
        sensor = conjugate(q) if inverse else q
        first, second = [part[:, None] for part in sensor], [part[None, :] for part in sensor]
        turns.append([
            multiply(conjugate(first), second)[:3], multiply(second, conjugate(first))[:3]])
        forces.append(np.stack([
            multiply(first, (*axis, 0), conjugate(second))[:3] for axis in np.eye(3)], axis=-1))
    return np.reshape(turns, (-1, 2, 3, 16)), np.reshape(forces, (-1, 3, 48))
