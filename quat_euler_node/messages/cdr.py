"""
Where each field lies in a serialized (plain CDR) message.

Only the lengths of strings and sequences move fields about. So one message is walked field by
field, and any other of the same size with the same lengths in the same places has the same shape.
"""

from collections.abc import Callable, Sequence
from operator import itemgetter
import struct
from types import SimpleNamespace
from typing import Any, NamedTuple

from quat_euler_node.messages.drops import Cause, DropError
from quat_euler_node.messages.schema import Array, Kind, Struct

_CODES = {
    'bool': '?', 'byte': 'B', 'char': 'B', 'int8': 'b', 'uint8': 'B', 'int16': 'h', 'uint16': 'H',
    'int32': 'i', 'uint32': 'I', 'int64': 'q', 'uint64': 'Q', 'float32': 'f', 'float64': 'd',
}

# A message starts with two bytes that name its encoding, and two of options.
BYTE_ORDERS = {b'\x00\x00': '>', b'\x00\x01': '<'}
_START = 4

# Plain XCDR2 joins them as what a deserializer reads well. Fast DDS's would take the member
# headers of any other encoding for data.
PLAIN_ENCODINGS = {*BYTE_ORDERS, b'\x00\x06', b'\x00\x07'}

_FRAME_FIELDS = 'frame_id', 'child_frame_id'


class Slot(NamedTuple):
    """The place of one value, and its `struct` code."""

    offset: int
    code: str


class Slots:
    """The places of an array of numbers, worked out only when asked for."""

    def __init__(self, offsets: range, code: str) -> None:
        """Keep the offsets and the code of the elements."""
        self._offsets, self._code = offsets, code

    def __len__(self) -> int:
        """Return the number of elements."""
        return len(self._offsets)

    def __getitem__(self, index: int) -> Slot:
        """Return the place of one element."""
        return Slot(self._offsets[index], self._code)


def can_walk(kind: Kind) -> bool:
    """Return False for wide characters and long doubles, which middlewares encode differently."""
    if isinstance(kind, Struct):
        return all(map(can_walk, kind.fields.values()))
    if isinstance(kind, Array):
        return can_walk(kind.element)
    return kind == 'string' or kind in _CODES


class Shape:
    """
    The shape of one message.

    `tree` has the message's fields, with a Slot in place of each number, and its frame names.
    `marks` are the bytes that another message must share to have the same tree.
    """

    def __init__(self, schema: Struct, data: bytes) -> None:
        """
        Walk a message whose encoding is in BYTE_ORDERS.

        :raise DropError: if the bytes do not hold a whole message of this type.
        """
        self._data = data
        self._order = BYTE_ORDERS[data[:2]]
        self._offset = _START
        self.marks = [Slot(0, '2s')]
        self.tree = self._walk(schema, '')

    def getter(self, slots: Sequence[Slot]) -> Callable[[bytes], Any]:
        """Return a function that unpacks these slots from any message of this shape."""
        ascending = sorted(slots)
        layout, end = [self._order], 0
        for offset, code in ascending:
            layout.append(f'{offset - end}x{code}')
            end = offset + struct.calcsize(self._order + code)
        unpack = struct.Struct(''.join(layout)).unpack_from
        if ascending == slots:
            return unpack
        reorder = itemgetter(*map(ascending.index, slots))
        return lambda data: reorder(unpack(data))

    def _walk(self, kind: Kind, name: str) -> Any:
        if isinstance(kind, Struct):
            if not kind.fields:
                self._take(1, 1)  # an empty message has one unused byte
            return SimpleNamespace(**{
                name: self._walk(field, name) for name, field in kind.fields.items()})
        if isinstance(kind, Array):
            count = self._length() if kind.length is None else kind.length
            if isinstance(kind.element, str) and kind.element != 'string':
                return self._numbers(kind.element, count)
            return [self._walk(kind.element, '') for _ in range(count)]
        if kind == 'string':
            return self._string(is_frame=name in _FRAME_FIELDS)
        return self._numbers(kind, 1)[0]

    def _numbers(self, kind: str, count: int) -> Slots:
        code = _CODES[kind]
        size = struct.calcsize(self._order + code)
        start = self._take(size * count, size if count else 1)
        return Slots(range(start, self._offset, size), code)

    def _length(self) -> int:
        start = self._take(4, 4)
        self.marks.append(Slot(start, 'I'))
        return int(struct.unpack_from(self._order + 'I', self._data, start)[0])

    def _string(self, is_frame: bool) -> str:
        size = self._length()
        start = self._take(size, 1)
        if size == 0:
            return ''
        if self._data[self._offset - 1] != 0:
            raise DropError(Cause.MALFORMED)
        if not is_frame:
            self.marks.append(Slot(self._offset - 1, 'B'))
            return ''
        self.marks.append(Slot(start, f'{size}s'))
        # As rclpy does: up to the first NUL, with a replacement for what is not UTF-8.
        return self._data[start:self._offset].partition(b'\0')[0].decode(errors='replace')

    def _take(self, size: int, alignment: int) -> int:
        """Step over padding and `size` bytes, and return where those began."""
        start = self._offset + (_START - self._offset) % alignment
        self._offset = start + size
        if self._offset > len(self._data):
            raise DropError(Cause.MALFORMED)
        return start


def measure(schema: Struct, data: bytes) -> int:
    """
    Return how many of these bytes a message of this type takes up.

    :raise DropError: if they do not hold a whole one.
    """
    return Shape(schema, data)._offset
