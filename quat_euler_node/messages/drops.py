"""Why a sample is dropped, and what its user can do about it."""

from enum import Enum
import math
from typing import NamedTuple


class Cause(Enum):
    """A reason to drop a sample: a short label, what was found, and advice."""

    ZERO = (
        'zero', 'orientation is all zeros',
        'The driver may publish no orientation; try its filtered topic.')
    NOT_FINITE = (
        'non-finite', 'orientation is not finite: it holds NaN or infinity',
        'The estimator may not have started, or may have diverged.')
    NO_ORIENTATION = (
        'no orientation', 'no orientation: orientation_covariance[0] is -1',
        'The driver says that it has no estimate; try its filtered topic.')
    MISSING = (
        'missing', 'the field is missing: its index is out of range, or it is not four numbers',
        'Check the field setting.')
    MALFORMED = (
        'malformed', 'the message is truncated, malformed or not plain CDR',
        'Check that both ends were built from the same message definition.')

    def __init__(self, label: str, finding: str, advice: str) -> None:
        """Name the parts of the value."""
        self.label, self.finding, self.advice = label, finding, advice

    def describe(self, count: int, total: int, advice: str = '') -> str:
        """Return the finding, how often it was made, and the usual advice or a better one."""
        return f'{self.finding} ({count:,} of {total:,} messages). {advice or self.advice}'


class DropError(Exception):
    """A message that gives no sample."""

    def __init__(self, cause: Cause) -> None:
        """Keep the cause."""
        super().__init__(cause.finding)
        self.cause = cause


class Hindrance(Enum):
    """How grave it is that messages give no sample."""

    AWAITED = 'something has yet to come'
    STOPPED = 'something no longer comes'
    WRONG = 'the settings or the publishers must change'


class Obstacle(NamedTuple):
    """Why messages give no sample."""

    hindrance: Hindrance
    text: str


def fault_of(*q: float) -> Cause | None:
    """Return why a quaternion is no orientation, if it is none."""
    if not all(map(math.isfinite, q)):
        return Cause.NOT_FINITE
    return None if any(q) else Cause.ZERO
