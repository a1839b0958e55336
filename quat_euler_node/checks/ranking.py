"""The points of each hypothesis, for its rarity and for its errors. The fewest are best."""

import numpy as np

from quat_euler_node.checks.explanations import MIN_UPRIGHT_COSINE
from quat_euler_node.checks.fitting import Fit, predict
from quat_euler_node.checks.hypotheses import HypothesisTable
from quat_euler_node.checks.vectors import dot, length
from quat_euler_node.checks.windows import Windows

# The points for an error that is twice as large, in any one test. So an error of 1.4 times weighs
# as much as a common mistake.
POINTS_PER_DOUBLING = 2.0

# Most sensors are mounted upright, and most robots stay so.
UPSIDE_DOWN_RARITY = 1.2
ON_ITS_SIDE_RARITY = 0.3

# Most vehicles turn about the vertical. One tumbles if less than this share of its turns does.
TUMBLING_RARITY = 1.0
MAX_TUMBLING_SHARE = 0.3


def error_points(fit: Fit) -> np.ndarray:
    """Return the points for the errors. Only their differences mean anything."""
    return POINTS_PER_DOUBLING * np.log2(fit.size_error * fit.axis_error * fit.tilt_error)


def posture_points(table: HypothesisTable, windows: Windows) -> np.ndarray:
    """Return the points for how each hypothesis has the robot lie."""
    cosine = dot(predict(table.up_maps, windows.rotation.mean(axis=0))[:, 0], table.level_up)
    points = np.where(cosine < MIN_UPRIGHT_COSINE, ON_ITS_SIDE_RARITY, 0.0)
    points[cosine < -MIN_UPRIGHT_COSINE] = UPSIDE_DOWN_RARITY
    return points


def tumbling_points(table: HypothesisTable, fit: Fit, turning: Windows) -> np.ndarray:
    """Return the points for the axis of the turns, which stands in for gravity if that lacks."""
    turns = turning.gyro_turn @ fit.gyro_axes
    about_up = np.abs(dot(turns, predict(table.up_maps, turning.rotation))).sum(axis=1)
    return TUMBLING_RARITY * (about_up < MAX_TUMBLING_SHARE * length(turning.gyro_turn).sum())
