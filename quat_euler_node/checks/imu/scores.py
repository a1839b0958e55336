"""How well each hypothesis fits some windows, and its points for that. The fewest are best."""

from dataclasses import dataclass
from itertools import permutations, product
import math

import numpy as np

from quat_euler_node.checks.imu.explanations import MIN_UPRIGHT_COSINE
from quat_euler_node.checks.imu.hypotheses import GyroFrame, HypothesisTable
from quat_euler_node.checks.imu.sensors import explained_tilt
from quat_euler_node.checks.imu.vectors import TINY, angle_between, direction, dot, length
from quat_euler_node.checks.imu.windows import BIAS_ALLOWANCE, Windows

# Errors below these are within the flaws of a healthy sensor, and so tell no hypothesis from
# another: a gyro's scale and lag, the alignment of its axes, and an accelerometer's offset.
SIZE_ERROR_FLOOR = 0.1
AXIS_ERROR_FLOOR = 0.01
TILT_ERROR_FLOOR = math.radians(2)

# This share of how far the windows are from 1 g may be left in the mean over their block.
WILD_SHARE = 0.25

# Motion about one axis leaves the rotation about that axis open. With this much weight on the
# identity, the fit takes the smallest rotation, and not one that follows the noise.
IDENTITY_WEIGHT = 0.01

# Every way to exchange and negate three axes but the identity, and the rotations among them.
_SIGNED_PERMUTATIONS = np.array([
    np.eye(3)[list(order)] * signs
    for order, signs in product(permutations(range(3)), product((1, -1), repeat=3))])[1:]
# In a rotation, the cross product of x and y is z.
_RIGHT_ANGLE_ROTATIONS = np.array([
    rows for rows in _SIGNED_PERMUTATIONS if np.array_equal(np.cross(rows[0], rows[1]), rows[2])])


@dataclass
class TurnErrors:
    """How some predicted turns differ from the gyro's. The last axis is the window."""

    rate: np.ndarray  # the difference in rad/s
    relative: np.ndarray  # the difference over the geometric mean of the two sizes
    is_significant: np.ndarray  # it is more than bias and noise explain

    def misses(self, limit: float) -> np.ndarray:
        """Count the windows that are off by more than a relative limit."""
        return ((self.relative > limit) & self.is_significant).sum(axis=-1)


@dataclass
class Scores:
    """The first axis of each array is the hypothesis, and the second, if any, is the window."""

    gyro_axes: np.ndarray  # the matrices from the quaternion's body axes to the gyro's
    accelerometer_axes: np.ndarray
    turn_errors: TurnErrors
    tilt_errors: np.ndarray  # the angle between up and the acceleration
    tilt_excess: np.ndarray  # the same, less what the motion explains
    vertical: np.ndarray  # the mean acceleration upwards over the window's block, in g

    # The mean error in each of the three tests, plus its floor.
    size_error: np.ndarray  # of the turns, along the gyro's axis
    axis_error: np.ndarray  # of the turns, across it
    tilt_error: np.ndarray


def compare_turns(predicted: np.ndarray, turning: Windows) -> TurnErrors:
    """Compare predicted turns, with shape (..., windows, 3), with those of the gyro."""
    # An axis that never reads anything is not measured, as in planar odometry.
    difference = length((predicted - turning.gyro_turn) * turning.is_measured)
    mean_size = np.sqrt(length(turning.body_turn) * length(turning.gyro_turn))
    return TurnErrors(
        rate=difference / turning.seconds,
        relative=difference / (mean_size + TINY),
        is_significant=difference > turning.tolerance + turning.gyro_noise)


def predict(maps: np.ndarray, values: np.ndarray) -> np.ndarray:
    """Apply maps with shape (h, 3, 9) to n rows of nine values, for a shape of (h, n, 3)."""
    return values.reshape(-1, 9) @ maps.transpose(0, 2, 1)


def fit(table: HypothesisTable, turning: Windows, with_gravity: Windows) -> Scores:
    """Fit each hypothesis to windows that turn, in radians, and that feel gravity, in g."""
    mirrored = turning.body_turn - 2 * turning.yaw_change[:, None] * turning.rotation[:, 2]
    turns = predict(table.turn_maps, np.hstack([turning.body_turn, turning.world_turn, mirrored]))
    ups = predict(table.up_maps, with_gravity.rotation)
    gyro_axes, accelerometer_axes = _fit_axes(table, turns, ups, turning, with_gravity)
    turns = turns @ gyro_axes.transpose(0, 2, 1)
    tilt_errors = angle_between(
        ups @ accelerometer_axes.transpose(0, 2, 1), with_gravity.acceleration)
    explained = explained_tilt(length(with_gravity.acceleration))
    up_maps = (accelerometer_axes @ table.up_maps).reshape(-1, 27)
    vertical = up_maps @ with_gravity.block_products.reshape(-1, 27).T
    # However wild the motion, over some seconds it leaves 1 g on the true vertical.
    wildness = _mean(np.abs(length(with_gravity.acceleration) - 1))
    largest_tilt = np.arccos(np.clip(1 - np.abs(1 - vertical) + WILD_SHARE * wildness, -1, 1))
    size_error, axis_error = _mean_turn_errors(turns, turning)
    return Scores(
        gyro_axes, accelerometer_axes, compare_turns(turns, turning), tilt_errors,
        tilt_excess=np.minimum(tilt_errors - explained, largest_tilt), vertical=vertical,
        size_error=size_error + SIZE_ERROR_FLOOR,
        axis_error=axis_error + AXIS_ERROR_FLOOR,
        tilt_error=_mean(tilt_errors) + _mean(explained) + TILT_ERROR_FLOOR)


def _mean_turn_errors(turns: np.ndarray, turning: Windows) -> tuple[np.ndarray, np.ndarray]:
    """Return the errors along and across the gyro's turns, as shares of those."""
    residuals = (turns - turning.gyro_turn) * turning.is_measured
    # The gyro may have a bias that was never seen at rest. Each hypothesis may choose its own.
    allowance = turning.bias_allowance.min(initial=BIAS_ALLOWANCE)
    bias = residuals.sum(axis=1) / (turning.seconds.sum() + TINY)
    bias = np.clip(bias, -allowance, allowance)
    residuals -= bias[:, None, :] * turning.seconds[:, None]
    along = np.abs(dot(residuals, direction(turning.gyro_turn)))
    across = np.sqrt(np.maximum(dot(residuals, residuals) - along ** 2, 0.0))
    size = _mean(length(turning.body_turn)) + TINY
    return _mean(along) / size, _mean(across) / size


def _fit_axes(
    table: HypothesisTable, turns: np.ndarray, ups: np.ndarray, turning: Windows,
    with_gravity: Windows,
) -> tuple[np.ndarray, np.ndarray]:
    """Return the axes of the gyro and of the accelerometer that suit each hypothesis best."""
    # This is Wahba's problem: the best matrix has the largest sum of products with these.
    of_gyro = turning.gyro_turn.T @ turns
    of_gyro /= (length(turning.gyro_turn) * length(turning.body_turn)).sum() + TINY
    of_gravity = direction(with_gravity.acceleration).T @ ups / max(len(with_gravity), 1)
    of_both = of_gyro + of_gravity

    shared = np.tile(np.eye(3), (len(turns), 1, 1))
    swapped, rotated = table.by_frame[GyroFrame.SWAPPED], table.by_frame[GyroFrame.ROTATED]
    shared[swapped] = _best_of(_RIGHT_ANGLE_ROTATIONS, of_both[swapped])
    for index in rotated:
        left, _, right = np.linalg.svd(of_both[index] + IDENTITY_WEIGHT * np.eye(3))
        shared[index] = left @ np.diag([1, 1, np.linalg.det(left @ right)]) @ right
    gyro_axes, miswired = shared.copy(), table.by_frame[GyroFrame.MISWIRED]
    gyro_axes[miswired] = _best_of(_SIGNED_PERMUTATIONS, of_gyro[miswired])
    accelerometer_axes, miswired = shared, table.with_miswired_accelerometer
    accelerometer_axes[miswired] = _best_of(_SIGNED_PERMUTATIONS, of_gravity[miswired])
    return gyro_axes, accelerometer_axes


def _best_of(matrices: np.ndarray, products: np.ndarray) -> np.ndarray:
    scores = products.reshape(-1, 9) @ matrices.reshape(-1, 9).T
    return matrices[scores.argmax(axis=1)]


def _mean(values: np.ndarray) -> np.ndarray:
    """Return the mean over the windows, or 0 if there are none."""
    return values.sum(axis=-1) / max(values.shape[-1], 1)


# The points for an error that is twice as large, in any one test. So an error of 1.4 times weighs
# as much as a common mistake.
POINTS_PER_DOUBLING = 2.0

# Most sensors are mounted upright, and most robots stay so.
UPSIDE_DOWN_RARITY = 1.2
ON_ITS_SIDE_RARITY = 0.3

# Most vehicles turn about the vertical. One tumbles if less than this share of its turns does.
TUMBLING_RARITY = 1.0
MAX_TUMBLING_SHARE = 0.3


def error_points(scores: Scores) -> np.ndarray:
    """Return the points for the errors. Only their differences mean anything."""
    return POINTS_PER_DOUBLING * np.log2(scores.size_error * scores.axis_error * scores.tilt_error)


def posture_points(table: HypothesisTable, windows: Windows) -> np.ndarray:
    """Return the points for how each hypothesis has the robot lie."""
    cosine = dot(predict(table.up_maps, windows.rotation.mean(axis=0))[:, 0], table.level_up)
    points = np.where(cosine < MIN_UPRIGHT_COSINE, ON_ITS_SIDE_RARITY, 0.0)
    points[cosine < -MIN_UPRIGHT_COSINE] = UPSIDE_DOWN_RARITY
    return points


def tumbling_points(table: HypothesisTable, scores: Scores, turning: Windows) -> np.ndarray:
    """Return the points for the axis of the turns, which stands in for gravity if that lacks."""
    turns = turning.gyro_turn @ scores.gyro_axes
    about_up = np.abs(dot(turns, predict(table.up_maps, turning.rotation))).sum(axis=1)
    return TUMBLING_RARITY * (about_up < MAX_TUMBLING_SHARE * length(turning.gyro_turn).sum())
