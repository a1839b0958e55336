"""A hypothesis that has been fitted: the settings that go with it, and the angles they give."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from quat_euler_node.checks.config import SensorConfig
from quat_euler_node.checks.gyro import GyroModel
from quat_euler_node.checks.hypotheses import UPS, Hypothesis, given_hypothesis, rarity, reordering
from quat_euler_node.checks.vectors import rotation_matrices, yaw
from quat_euler_node.checks.windows import Windows
from quat_euler_node.core.axes import axes_named
from quat_euler_node.core.medians import median
from quat_euler_node.core.quaternions import Components, normalized

# A robot is upright if it is, on average, within 45 degrees of level.
MIN_UPRIGHT_COSINE = 0.7

# A fit that takes more or rarer mistakes than this is more likely chance than the truth.
MAX_ADVISED_RARITY = 3.5


@dataclass(frozen=True, eq=False)
class Explanation:
    """What a hypothesis means for one sensor."""

    hypothesis: Hypothesis
    given: Hypothesis  # what the settings stand for
    axes: str  # the value for that setting
    gyro_model: GyroModel
    orientations: np.ndarray  # in each window, as a rotation matrix in REP 103's axes
    rate_error: float  # the median difference from the gyro while it turns, in rad/s
    tilt_error: float  # the median angle between up and the acceleration

    @property
    def changes_angles(self) -> bool:
        """Whether the quaternion is being read wrongly, and not only the gyro."""
        return self.hypothesis.changes_angles(self.given)

    @property
    def can_be_advised(self) -> bool:
        """
        Whether settings fix it, and could be trusted to.

        If the gyro's axes had to be fitted too, nothing is left that shows where the front is.
        """
        if self.hypothesis.is_heading_mirrored or self.hypothesis.is_accelerometer_miswired:
            return False
        if not self.changes_angles:
            return True
        if self.hypothesis.has_other_gyro_axes:
            return False
        return rarity(self.hypothesis, self.given) <= MAX_ADVISED_RARITY


def explain(
    hypothesis: Hypothesis, config: SensorConfig, gyro_model: GyroModel, windows: Windows,
    rate_errors: np.ndarray, tilt_errors: np.ndarray,
) -> Explanation:
    """Work out a hypothesis for some windows, given its errors in each."""
    given = given_hypothesis(config)
    rotations = rotation_matrices(windows.quaternion @ reordering(hypothesis, given).T)
    if hypothesis.is_heading_mirrored:
        yaws = yaw(rotations)
        back = np.column_stack([0 * yaws, 0 * yaws, -np.sin(yaws), np.cos(yaws)])
        rotations = rotation_matrices(back) @ rotations
    axes = config.axes
    if hypothesis.up != given.up:
        axes = _usual_axes(hypothesis.up, rotations, config)
    meaning = axes_named(axes)
    orientations = _matrix(meaning.world) @ rotations @ _matrix(meaning.body).T
    return Explanation(
        hypothesis, given, axes, gyro_model, orientations, _median(rate_errors),
        _median(tilt_errors))


def _usual_axes(up: str, rotations: np.ndarray, config: SensorConfig) -> str:
    """Return the usual axes for a world, but with a ROS body if that makes the robot level."""
    up_in_sensor = np.array(UPS[up]) @ rotations
    if up != 'enu' and up_in_sensor.mean(axis=0) @ config.level_up('enu') > MIN_UPRIGHT_COSINE:
        return f'{axes_named(up).letters[:3]}/flu'
    return up


@cache
def _matrix(quaternion: Components) -> np.ndarray:
    return rotation_matrices(np.array([normalized(quaternion)]))[0]


def _median(values: np.ndarray) -> float:
    if not len(values):
        return 0.0
    return median(values.tolist())
