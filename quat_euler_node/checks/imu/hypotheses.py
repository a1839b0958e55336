"""
The ways in which a message could be meant, and how rare each is.

Rarity is counted in points, which add up over the mistakes that a hypothesis takes. One point
stands for about a tenth as many drivers. The points rank the mistakes, and are not measured.
"""

from dataclasses import dataclass
from enum import Enum
from functools import cache, lru_cache
from itertools import permutations, product
from typing import NamedTuple

import numpy as np

from quat_euler_node.checks.imu.sensors import SensorConfig
from quat_euler_node.checks.imu.vectors import rotation_matrices
from quat_euler_node.core.quaternions import conjugate, multiply

# Libraries put w first or last. To copy from one kind to the other gives wxyz, or else yzwx.
ORDER_RARITY = {'xyzw': 1.0, 'wxyz': 1.0, 'yzwx': 1.6}
OTHER_ORDER_RARITY = 3.0

# Libraries differ in the direction of their rotations, and a compass counts clockwise.
INVERSE_RARITY = 1.0
MIRRORED_HEADING_RARITY = 1.0

# Aviation has z down, which is the commonest mistake in real recordings. Graphics has y up.
OPPOSITE_UP_RARITY = 0.5
OTHER_UP_RARITY = 2.5

# A driver that misplaces the components and also mixes up the gyro's axes.
ORDER_AND_AXES_RARITY = 1.5

# An accelerometer whose axes or signs are not the gyro's. One sign alone looks like z down.
MISWIRED_ACCELEROMETER_RARITY = 2.7

# Rarer hypotheses are not tried.
MAX_RARITY = 5.6

# Each direction of the world that may be up, by the axes that usually go with it.
UPS = {
    'enu': (0, 0, 1), 'ned': (0, 0, -1), 'y_up': (0, 1, 0), 'optical': (0, -1, 0),
    'uen/ufl': (1, 0, 0), 'dne/dfr': (-1, 0, 0),
}


class GyroFrame(Enum):
    """The axes about which the gyro measures."""

    BODY = 'those of the quaternion, as they should be'
    WORLD = "the world's"
    SWAPPED = 'others at right angles, which the accelerometer shares'
    ROTATED = 'others at any angle, which the accelerometer shares'
    MISWIRED = 'others or with wrong signs, which the accelerometer does not share'


GYRO_FRAME_RARITY = {
    GyroFrame.BODY: 0.0, GyroFrame.WORLD: 1.2, GyroFrame.SWAPPED: 1.8, GyroFrame.MISWIRED: 2.3,
    GyroFrame.ROTATED: 2.6,
}


class Hypothesis(NamedTuple):
    """One way in which a message could be meant."""

    fields_hold: str
    inverse: bool
    up: str  # a key of UPS
    gyro_frame: GyroFrame = GyroFrame.BODY
    is_heading_mirrored: bool = False  # the driver negates yaw, and no setting can undo that
    is_accelerometer_miswired: bool = False  # it alone has other axes or signs

    @property
    def has_other_gyro_axes(self) -> bool:
        """Whether the gyro's axes are fitted."""
        return self.gyro_frame not in (GyroFrame.BODY, GyroFrame.WORLD)

    def changes_angles(self, given: 'Hypothesis') -> bool:
        """Return whether it reads the quaternion in another way than the settings do."""
        return self._replace(gyro_frame=given.gyro_frame, is_accelerometer_miswired=False) != given


@dataclass(frozen=True)
class HypothesisTable:
    """All the hypotheses for a sensor. The first is the one that the settings stand for."""

    hypotheses: list[Hypothesis]
    rarity: np.ndarray
    world_up: np.ndarray
    level_up: np.ndarray  # where the world's up is in the sensor's axes, if the robot is level
    by_frame: dict[GyroFrame, np.ndarray]  # the indexes of the hypotheses
    with_miswired_accelerometer: np.ndarray  # the same

    # What a hypothesis predicts is linear in what the windows hold. Each map has shape (3, 9).
    turn_maps: np.ndarray  # from the body's, the world's and the mirrored turn to the gyro's
    up_maps: np.ndarray  # from the rotation matrix to the world's up in the sensor's axes


def given_hypothesis(config: SensorConfig) -> Hypothesis:
    """Return the hypothesis that the settings stand for."""
    up = next(name for name, up in UPS.items() if np.array_equal(up, config.world_up))
    return Hypothesis(config.fields_hold, config.inverse, up)


def rarity(hypothesis: Hypothesis, given: Hypothesis) -> float:
    """Return the points for the mistakes that a hypothesis takes."""
    points = GYRO_FRAME_RARITY[hypothesis.gyro_frame]
    if hypothesis.fields_hold != given.fields_hold:
        points += ORDER_RARITY.get(hypothesis.fields_hold, OTHER_ORDER_RARITY)
        if hypothesis.has_other_gyro_axes:
            points += ORDER_AND_AXES_RARITY
    if hypothesis.inverse != given.inverse:
        points += INVERSE_RARITY
    if hypothesis.is_heading_mirrored:
        points += MIRRORED_HEADING_RARITY
    if hypothesis.is_accelerometer_miswired:
        points += MISWIRED_ACCELEROMETER_RARITY
    if are_opposite(hypothesis.up, given.up):
        points += OPPOSITE_UP_RARITY
    elif hypothesis.up != given.up:
        points += OTHER_UP_RARITY
    return points


def are_opposite(first_up: str, second_up: str) -> bool:
    """Return whether two keys of UPS point in opposite directions."""
    return UPS[first_up] == tuple(-part for part in UPS[second_up])


def reordering(hypothesis: Hypothesis, given: Hypothesis) -> np.ndarray:
    """Return the 4x4 matrix from a quaternion as the settings read it to the hypothesis's."""
    def reading(way: Hypothesis) -> np.ndarray:
        matrix = np.eye(4)[[way.fields_hold.index(part) for part in 'xyzw']]
        if way.inverse:
            matrix[:3] *= -1
        return matrix

    return reading(hypothesis) @ reading(given).T


@lru_cache(maxsize=32)
def hypothesis_table(config: SensorConfig) -> HypothesisTable:
    """Return the hypotheses that are worth trying for a sensor."""
    given = given_hypothesis(config)
    hypotheses = sorted(_candidates(config, given), key=lambda each: rarity(each, given))
    hypotheses = [each for each in hypotheses if rarity(each, given) <= MAX_RARITY]
    world_up = np.array([UPS[each.up] for each in hypotheses], float)
    level_ups = {up: config.level_up(up) for up in UPS} | {given.up: config.level_up(config.axes)}
    return HypothesisTable(
        hypotheses,
        rarity=np.array([rarity(each, given) for each in hypotheses]),
        world_up=world_up,
        level_up=np.array([level_ups[each.up] for each in hypotheses]),
        by_frame={
            frame: np.flatnonzero([each.gyro_frame is frame for each in hypotheses])
            for frame in GyroFrame},
        with_miswired_accelerometer=np.flatnonzero(
            [each.is_accelerometer_miswired for each in hypotheses]),
        turn_maps=np.array([_turn_map(each, given) for each in hypotheses]),
        up_maps=np.array([_up_map(each, given) for each in hypotheses]))


def _candidates(config: SensorConfig, given: Hypothesis) -> list[Hypothesis]:
    orders = [''.join(order) for order in permutations('xyzw')]
    if config.is_array:
        orders = ['xyzw', 'wxyz']
    ups, frames = list(UPS), [GyroFrame.BODY, GyroFrame.WORLD, GyroFrame.MISWIRED]
    found = []
    if config.is_imu:
        frames.append(GyroFrame.SWAPPED)
        found.append(given._replace(gyro_frame=GyroFrame.ROTATED))
        found.append(given._replace(is_accelerometer_miswired=True))
    else:
        ups = [given.up]
    found += [Hypothesis(*parts) for parts in product(orders, (False, True), ups, frames)]
    for up, frame in product(ups, (GyroFrame.BODY, GyroFrame.SWAPPED)):
        if up in ('enu', 'ned') and frame in frames:
            found.append(given._replace(up=up, gyro_frame=frame, is_heading_mirrored=True))
    return found


class _Factors(NamedTuple):
    """A reordered quaternion's matrix is world @ R @ body, with R or its transpose."""

    world: np.ndarray
    body: np.ndarray
    is_transposed: bool


@cache
def _factors(fields_hold: str, inverse: bool, given: Hypothesis) -> _Factors:
    # A reordering keeps lengths, so it is q -> a q b or q -> a q* b for two fixed quaternions. It
    # takes the identity to a b, and with that taken off, it turns the vector part by b alone.
    matrix = reordering(Hypothesis(fields_hold, inverse, given.up), given)
    of_identity = matrix[:, 3]
    vector_map = np.array(multiply(conjugate(of_identity.tolist()), list(matrix))[:3])[:, :3]
    sign = np.sign(np.linalg.det(vector_map))
    body = sign * vector_map.T
    return _Factors(rotation_matrices(of_identity[None])[0] @ body.T, body, bool(sign < 0))


def _turn_map(hypothesis: Hypothesis, given: Hypothesis) -> np.ndarray:
    world, body, is_transposed = _factors(hypothesis.fields_hold, hypothesis.inverse, given)
    body_turn, world_turn, mirrored_turn = np.eye(9).reshape(3, 3, 9)
    if hypothesis.is_heading_mirrored:
        return mirrored_turn
    if is_transposed:
        # The inverse turns about its own axes as the original does about the world's, backwards.
        body_turn, world_turn = -world_turn, -body_turn
    if hypothesis.gyro_frame is GyroFrame.WORLD:
        return world @ world_turn
    return body.T @ body_turn


def _up_map(hypothesis: Hypothesis, given: Hypothesis) -> np.ndarray:
    world, body, is_transposed = _factors(hypothesis.fields_hold, hypothesis.inverse, given)
    up = np.array(UPS[hypothesis.up]) @ world
    if is_transposed:
        return np.einsum('j,ik->kij', up, body).reshape(3, 9)
    return np.einsum('i,jk->kij', up, body).reshape(3, 9)
