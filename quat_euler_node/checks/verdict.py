"""The result of checking a sensor against its own gyro and accelerometer."""

from dataclasses import dataclass, field
from enum import Enum
from typing import NamedTuple

from quat_euler_node.checks.series import Series
from quat_euler_node.core.quaternions import Triple
from quat_euler_node.problems import Code, Problem


class Result(Enum):
    """The verdict in one word."""

    CONSISTENT = 'consistent'
    INCONSISTENT = 'inconsistent'
    UNDECIDED = 'undecided'


class Reason(Enum):
    """Why a verdict is `undecided`."""

    NO_GYRO = 'no gyro'
    TOO_LITTLE_MOTION = 'too little motion'
    POOR_FIT = 'poor fit'
    CONTRADICTS_GRAVITY = 'contradicts gravity'
    BIAS_OR_DRIFT = 'bias or drift'
    PASSING_FAULT = 'passing fault'


class Event(NamedTuple):
    """When a finding happened, on the times of the verdict's series."""

    code: Code
    start: float
    end: float


@dataclass
class Verdict:
    """Whether a sensor agrees with itself. All texts are whole sentences."""

    findings: list[Problem] = field(default_factory=list)
    reasons: dict[Reason, str] = field(default_factory=dict)  # what keeps it from being consistent
    evidence: list[str] = field(default_factory=list)
    caveats: list[str] = field(default_factory=list)  # what was not checked, or is worth knowing
    heading_error_deg: float | None = None
    is_heading_confirmed: bool = False  # the heading turned, and the gyro agreed
    is_final: bool = False  # more motion is unlikely to change the result
    turning_seconds: float = 0.0
    up_in_sensor: Triple | None = None  # the mean of the world's up; None if it is in doubt

    # In degrees, anticlockwise about the world's up. The gyro's bias is taken out.
    heading: Series | None = None
    gyro: Series | None = None
    events: list[Event] = field(default_factory=list)

    @property
    def result(self) -> Result:
        """The verdict in one word."""
        if self.findings:
            return Result.INCONSISTENT
        if self.reasons:
            return Result.UNDECIDED
        return Result.CONSISTENT

    @property
    def settings(self) -> dict[str, object]:
        """The settings that fix the findings."""
        return {name: value for finding in self.findings for name, value in finding.fix.items()}

    @property
    def notes(self) -> list[str]:
        """What to do, and what could not be seen."""
        return [*self.reasons.values(), *self.caveats]
