"""Reading the fixes of a GNSS receiver: a NavSatFix, or any type with the same fields."""

from typing import NamedTuple

from quat_euler_node.messages import cdr
from quat_euler_node.messages.drops import DropError
from quat_euler_node.messages.finding import FLOATS
from quat_euler_node.messages.schema import Getter, Struct, kind_at
from quat_euler_node.problems import Code

_INTEGERS = 'int8', 'int16', 'int32'


class Fix(NamedTuple):
    """What a receiver said."""

    sec: int
    nanosec: int
    status: int  # -1 if there is no fix, and -2 if that is not known
    latitude: float  # in degrees
    longitude: float


def is_fix_type(schema: Struct) -> bool:
    """Return whether a type has a stamp, a status, a latitude and a longitude."""
    return (
        kind_at(schema, ('header', 'stamp', 'nanosec')) == 'uint32'
        and kind_at(schema, ('status', 'status')) in _INTEGERS
        and all(kind_at(schema, (name,)) in FLOATS for name in ('latitude', 'longitude'))
        and cdr.can_walk(schema))


class FixReader:
    """Reads fixes from serialized messages of one type."""

    def __init__(self, schema: Struct, is_packed: bool) -> None:
        """Prepare for a type. ROS 1's messages are packed."""
        self._plan = cdr.Plan(schema, is_packed=is_packed)
        self._shape: tuple[int, object] | None = None  # the size and the marks of the last one
        self._getters: list[Getter] = []

    def read(self, data: bytes) -> Fix | None:
        """Return the fix in a message, or None if that is malformed."""
        if not self._has_known_shape(data):
            try:
                self._learn_shape(data)
            except DropError:
                return None
        _, stamp, status, place = self._getters
        return Fix(*stamp(data), *status(data), *place(data))

    def _has_known_shape(self, data: bytes) -> bool:
        if self._shape is None or self._shape[0] != len(data):
            return False
        return self._shape[1] == self._getters[0](data)

    def _learn_shape(self, data: bytes) -> None:
        if not (self._plan.is_packed or data[:2] in cdr.BYTE_ORDERS):
            raise DropError(Code.MALFORMED)
        walk = cdr.Walk(self._plan, data)
        self._getters = [
            walk.marks_getter(), walk.numbers(('header', 'stamp'), ('sec', 'nanosec')),
            walk.numbers(('status',), ('status',)), walk.numbers((), ('latitude', 'longitude'))]
        self._shape = None
        if not walk.is_long:
            self._shape = len(data), self._getters[0](data)
