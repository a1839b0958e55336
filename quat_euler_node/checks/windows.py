"""
A sensor's motion, summed over short windows in a form that suits every reading of it.

The turn from one quaternion to the next is linear in their outer product, and a vector turned by
a quaternion is linear in that quaternion's outer product with itself. So sums of those products
are all that is needed to try any order of the components, or the inverse, later.
"""

from collections.abc import Callable
import math

import numpy as np

# Seconds. A window is long against a filter's lag and against noise in the stamps. Samples closer
# than STEP add nothing, and over a longer step than _LONGEST_STEP a gyro cannot be integrated.
WINDOW, STEP, _LONGEST_STEP = 0.4, 0.018, 0.25

# The fewest windows that decide anything.
ENOUGH = 8

# Radians per second: the bias that is allowed for, and the most that an uncalibrated gyro has.
DRIFT, _MOST_BIAS = 0.1, 0.35

# An accelerometer that feels gravity reads between these multiples of it, in m/s² or in g.
_LEAST_G, _MOST_G, UNITS = 0.8, 2.0, (9.81, 1.0)

# How far from the vertical an acceleration may point, beyond what its size explains.
LEAN = math.radians(35)

# A window is one row of numbers.
TURNS = slice(0, 16)  # the sum of p qᵀ over the steps from p to q, scaled to radians
TURNED = slice(16, 64)  # the mean of q qᵀ times the acceleration
GYRO = slice(64, 67)  # its integral less its bias; 0 for an axis that reads nothing
POSE = slice(67, 71)  # one of the quaternions
FORCE = slice(71, 74)  # the mean acceleration
(
    SECONDS,
    ANGLE,  # how far the quaternion turned
    JITTER,  # how far its noise, or a jump, could have turned it
    NOISE,  # how far noise could have moved the gyro's integral
    UNIT,  # the one in which the acceleration could be gravity, or 0
    ALLOWANCE,  # the lean that a level acceleration of that size explains
    IS_TURNING,  # the quaternion clearly turned, and there is a gyro to compare it with
    HAS_GYRO,
    WIDTH,
) = range(74, 83)


def summarize(samples: np.ndarray, starts: list[int]) -> np.ndarray:
    """
    Return a row for each window.

    :param samples: rows of time, quaternion, angular velocity and acceleration; 0 where unknown.
    :param starts: each window's first sample, which is also the last of the window before.
    """
    samples[:, 5:][~np.isfinite(samples[:, 5:])] = 0
    q = samples[:, 1:5] / np.abs(samples[:, 1:5]).max(axis=1, keepdims=True)
    q /= length(q)[:, None]
    dt, gyro, force = np.diff(samples[:, 0]), samples[:, 5:8], samples[:-1, 8:]
    cosine = np.einsum('ni,ni->n', q[:-1], q[1:])
    # The step's angle over the sine of half of it, with the sign that makes -q the same as q.
    scale = np.copysign(2 / np.sinc(np.arccos(np.minimum(np.abs(cosine), 1)) / np.pi), cosine)
    turns = (q[:-1] * scale[:, None])[:, :, None] * q[1:, None, :]
    turns = (turns - turns.transpose(0, 2, 1)).reshape(-1, 16) / 2
    turned = np.einsum('ni,nj,nk->nijk', q[:-1], q[:-1], force * dt[:, None]).reshape(-1, 48)

    rows = np.zeros((len(starts), WIDTH))
    sums = np.add.reduceat(np.column_stack([
        turns, turned, (gyro[:-1] + gyro[1:]) * dt[:, None] / 2, q[:-1], force * dt[:, None], dt,
        (length(np.diff(gyro, axis=0)) * dt) ** 2]), starts)
    rows[:, :SECONDS + 1] = sums[:, :-1]
    rows[:, POSE] = q[starts]
    rows[:, FORCE] /= rows[:, SECONDS, None]
    rows[:, ANGLE] = length(rows[:, TURNS]) * math.sqrt(2)
    rows[:, NOISE] = 2 * np.sqrt(sums[:, -1])

    # A steady turn takes the same step each time, but for uneven stamps, which cost at most one.
    jerks = length(np.diff(turns, axis=0, append=turns[-1:])) * math.sqrt(2)
    jitter = np.maximum.reduceat(jerks, starts) * 1.1
    rows[:, JITTER] = np.maximum(jitter, np.sort(jitter)[len(jitter) // 2])
    rows[:, HAS_GYRO] = rows[:, GYRO].any(axis=1) & (
        np.maximum.reduceat(dt, starts) < _LONGEST_STEP)
    rows[:, IS_TURNING] = rows[:, HAS_GYRO] * (rows[:, ANGLE] > tolerance(rows))

    size = length(rows[:, FORCE])
    for unit in UNITS:
        fits = (size > _LEAST_G * unit) & (size < _MOST_G * unit)
        rows[fits, UNIT] = unit
        rows[fits, ALLOWANCE] = np.arccos(np.minimum(unit / size[fits], 1))
    return rows


def tolerance(rows: np.ndarray) -> np.ndarray:
    """Return, for each window, the turn in radians that means nothing."""
    return np.maximum(DRIFT * rows[:, SECONDS], rows[:, JITTER])


def length(vectors: np.ndarray) -> np.ndarray:
    """Return the lengths along the last axis."""
    return np.sqrt(np.einsum('...i,...i->...', vectors, vectors))


class Rest:
    """What the other sensors do while the quaternion stands still: show a bias, or move."""

    def __init__(self) -> None:
        """Start with no bias."""
        self.is_frozen = [False, False]  # if the gyro is in rad/s, and if it is in deg/s
        self.fastest = 0.0  # its highest reading since the quaternion last moved
        self._strikes = [0, 0]  # a bit for each of the last 20 windows: whether they moved
        self._bias = [0.0, 0.0, 0.0]
        self._anchor: list[float] | None = None
        self._calmest = self._bias  # the gyro's lowest reading since then

    def follow(self, rows: np.ndarray) -> None:
        """Go through new windows, and take the bias out of their gyro."""
        for index, row in enumerate(rows.tolist()):
            seconds = row[SECONDS]
            rate = [part / seconds for part in row[GYRO]]
            if row[ANGLE] < 0.2 * DRIFT * seconds + row[JITTER] and math.hypot(*rate) < _MOST_BIAS:
                self._bias = [(3 * a + b) / 4 for a, b in zip(self._bias, rate, strict=True)]
            self._strike(row, rate)
            if row[IS_TURNING]:
                rows[index, GYRO] = [
                    part and part - bias * seconds
                    for part, bias in zip(row[GYRO], self._bias, strict=True)]

    def _strike(self, row: list[float], rate: list[float]) -> None:
        anchor, still = self._anchor, math.radians(0.5) + row[JITTER]
        if not anchor or row[ANGLE] > still or 2 * _between(row[POSE], anchor[POSE], abs) > still:
            self._anchor, self._strikes, self.fastest = row, [0, 0], 0.0
            self.is_frozen, self._calmest = [False, False], rate
            return
        # A bias is steady and small, so the gyro moves if its reading rises or is large.
        self._calmest = min(self._calmest, rate, key=lambda vector: math.hypot(*vector))
        excess = max(math.dist(rate, self._calmest), math.hypot(*rate) - _MOST_BIAS + DRIFT)
        speed = row[HAS_GYRO] * (excess - (row[NOISE] + anchor[NOISE]) / row[SECONDS])
        least = DRIFT + 2 * row[JITTER] / row[SECONDS]
        tips = row[UNIT] == anchor[UNIT] != 0 and _between(row[FORCE], anchor[FORCE], float) > (
            LEAN + row[ALLOWANCE] + anchor[ALLOWANCE])
        self.fastest = max(self.fastest, math.hypot(*rate))
        for unit, scaled in enumerate((speed, math.radians(speed))):
            self._strikes[unit] = (self._strikes[unit] << 1 | (tips or scaled > least)) & 0xFFFFF
            self.is_frozen[unit] |= self._strikes[unit].bit_count() >= ENOUGH


def _between(a: list[float], b: list[float], fold: Callable[[float], float]) -> float:
    cosine = sum(map(float.__mul__, a, b)) / math.hypot(*a) / math.hypot(*b)
    return math.acos(max(-1.0, min(fold(cosine), 1.0)))
