"""What a sensor is judged by, and what comes of it."""

from dataclasses import dataclass, field
from enum import Enum
import math

from quat_euler_node.checks.explanations import Explanation
from quat_euler_node.checks.gyro import GyroModel
from quat_euler_node.checks.stamps import TimeBase
from quat_euler_node.checks.tilt import Tilt
from quat_euler_node.checks.windows import Windows

# A smaller rotation between the quaternion and both other sensors is an error of tilt, or the
# misalignment of a healthy sensor. It is not a matter of axes.
MIN_AXES_ROTATION = math.radians(40)


class Outcome(Enum):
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
        return self in (Outcome.EXPLAINED, Outcome.AMBIGUOUS, Outcome.UNEXPLAINED)


@dataclass(frozen=True)
class Evidence:
    """The windows to judge by, and what else is known."""

    turning: Windows  # in the gyro's own unit
    any_kind: Windows  # with the acceleration in g
    is_unit_g: bool = False  # the accelerometer reads about 1
    is_tilted: bool = False  # the tilt detector objects
    time_base: TimeBase = TimeBase.STAMPS


@dataclass
class Judgement:
    """An outcome, and what it rests on."""

    outcome: Outcome
    given: Explanation
    windows: int  # of any kind
    turning_windows: int
    gravity_windows: int
    fails_gyro: bool = False
    fails_gravity: bool = False
    is_flat: bool = False  # it tilted too little to rule out some rarer hypotheses
    is_poor_fit: bool = False  # it passes, but only because nothing fits better
    # The best first. If the outcome is AMBIGUOUS, each gives other angles.
    explanations: list[Explanation] = field(default_factory=list)

    @property
    def gyro_model(self) -> GyroModel | None:
        """How to read the gyro, if the quaternion is sure to be right and only the gyro is not."""
        if self.outcome in (Outcome.FITS, Outcome.EXPLAINED) and self.explanations:
            if not self.explanations[0].changes_angles:
                return self.explanations[0].gyro_model
        return None

    def is_due_to(self, tilt: Tilt | None) -> bool:
        """Return whether a contradiction is best described as this error of tilt."""
        if not tilt or self.outcome not in (Outcome.AMBIGUOUS, Outcome.UNEXPLAINED):
            return False
        # A wrong tilt also puts the turns about a wrong axis.
        return not self.fails_gyro or tilt.angle < MIN_AXES_ROTATION
