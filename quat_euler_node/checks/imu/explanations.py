"""A hypothesis that has been fitted: the settings that go with it, and the angles they give."""

from dataclasses import dataclass, field
from enum import Enum
from functools import cache
import math

import numpy as np

from quat_euler_node.checks.imu.hypotheses import (
    UPS,
    Hypothesis,
    given_hypothesis,
    rarity,
    reordering,
)
from quat_euler_node.checks.imu.sensors import GyroModel, SensorConfig
from quat_euler_node.checks.imu.vectors import rotation_matrices, yaw
from quat_euler_node.checks.imu.windows import Windows
from quat_euler_node.checks.series import TimeBase
from quat_euler_node.core.axes import axes_named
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
    return float(np.median(values))


# A smaller rotation between the quaternion and both other sensors is an error of tilt, or the
# misalignment of a healthy sensor. It is not a matter of axes.
MIN_AXES_ROTATION = math.radians(40)


class Agreement(Enum):
    """What the windows say about the way in which the settings read the sensor."""

    FITS = 'as far as they go, they agree with it'
    UNCLEAR = 'too many are against it to pass it, and too few to fail it'
    OTHER_SPEED = 'only the speed differs, and the times may be to blame'
    EXPLAINED = 'it is wrong, and one explanation is sure'
    AMBIGUOUS = 'it is wrong, and no explanation is sure'
    UNEXPLAINED = 'it is wrong, and nothing fits'

    @property
    def is_contradiction(self) -> bool:
        """Whether the sensor, as it is read, contradicts itself."""
        return self in (Agreement.EXPLAINED, Agreement.AMBIGUOUS, Agreement.UNEXPLAINED)


@dataclass(frozen=True)
class Observations:
    """The windows to judge by, and what else is known."""

    turning: Windows  # in the gyro's own unit
    any_kind: Windows  # with the acceleration in g
    is_unit_g: bool = False  # the accelerometer reads about 1
    is_tilted: bool = False  # the tilt detector objects
    time_base: TimeBase = TimeBase.STAMPS


@dataclass
class Selection:
    """The hypotheses that were selected, and what that rests on."""

    agreement: Agreement
    given: Explanation
    windows: int  # of any kind
    turning_windows: int
    gravity_windows: int
    fails_gyro: bool = False
    fails_gravity: bool = False
    is_flat: bool = False  # it tilted too little to rule out some rarer hypotheses
    is_poor_fit: bool = False  # it passes, but only because nothing fits better
    # The best first. If the agreement is AMBIGUOUS, each gives other angles.
    explanations: list[Explanation] = field(default_factory=list)

    @property
    def gyro_model(self) -> GyroModel | None:
        """How to read the gyro, if the quaternion is sure to be right and only the gyro is not."""
        if self.agreement in (Agreement.FITS, Agreement.EXPLAINED) and self.explanations:
            if not self.explanations[0].changes_angles:
                return self.explanations[0].gyro_model
        return None

    def is_due_to_tilt(self, angle: float) -> bool:
        """Return whether a contradiction is best described as an error of tilt by this angle."""
        if self.agreement not in (Agreement.AMBIGUOUS, Agreement.UNEXPLAINED):
            return False
        # A wrong tilt also puts the turns about a wrong axis.
        return not self.fails_gyro or angle < MIN_AXES_ROTATION
