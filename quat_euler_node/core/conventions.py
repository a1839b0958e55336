"""Which three angles are reported."""

from itertools import product
from typing import Any, NamedTuple


class HeadingAttitudeBank(NamedTuple):
    """The angles of the `hab` and `aviation` conventions."""

    heading: float
    attitude: float
    bank: float


class RollPitchYaw(NamedTuple):
    """The angles of the `rpy` convention."""

    roll: float
    pitch: float
    yaw: float


class Convention(NamedTuple):
    """
    Three turns that take REP 103's world to the body, each about an axis the last one left.

    The first turn is the *outer* angle, about a world axis. The last is the *inner* angle, about
    a body axis. `sequence` and `signs` run from outer to inner.
    """

    sequence: str
    meanings: tuple[str, str, str]
    signs: tuple[int, int, int] = (1, 1, 1)
    inner_first: bool = False  # whether the angles are named, and reported, from inner to outer
    result: type[Any] = tuple
    zero_deg: float = 0  # the yaw at which the outer angle is zero
    wrap: str = 'signed'

    @property
    def names(self) -> tuple[str, ...]:
        """The angles' names, in the order in which they are reported."""
        return getattr(self.result, '_fields', ('first', 'second', 'third'))

    @property
    def columns(self) -> tuple[int, int, int]:
        """The places of the outer, middle and inner angle in a result."""
        return (2, 1, 0) if self.inner_first else (0, 1, 2)


NAMED = {
    'hab': Convention(
        'zyx', ('anticlockwise from world x', 'nose up', 'right side down'),
        signs=(1, -1, 1), result=HeadingAttitudeBank),
    'aviation': Convention(
        'zyx', ('clockwise from north', 'nose up', 'right side down'),
        signs=(-1, -1, 1), result=HeadingAttitudeBank, zero_deg=90, wrap='positive'),
    'rpy': Convention(
        'zyx', ('right side down', 'nose down', 'anticlockwise from world x'),
        inner_first=True, result=RollPitchYaw),
}


def _code(kind: str, a: str, b: str, c: str) -> Convention:
    # Turns about the static axes a, b, c equal turns about the rotating axes c, b, a.
    static = kind == 's'
    about = 'about the static' if static else 'about the rotating'
    meanings = f'{about} {a}', f'{about} {b}', f'{about} {c}'
    return Convention(c + b + a if static else a + b + c, meanings, inner_first=static)


CODES = {
    kind + a + b + c: _code(kind, a, b, c)
    for kind, a, b, c in product('sr', 'xyz', 'xyz', 'xyz') if a != b != c
}

CONVENTIONS = NAMED | CODES
