"""
Where each field lies in a serialized message, found by stepping over all the rest.

Only the lengths of strings and sequences change the offsets of fields. So a type is compiled to a
few steps: a run of fixed-size fields is one addition, a sequence of such elements one
multiplication, and a run of other elements that all have one shape is verified in bulk.

The encoding is plain CDR, or ROS 1's. That is *packed*: it has no preamble, padding or NULs.
"""

from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import chain, repeat
from operator import itemgetter
import struct
from typing import NamedTuple, TypeAlias

from quat_euler_node.messages.drops import DropError
from quat_euler_node.messages.schema import EACH, Array, Getter, Kind, Path, Struct
from quat_euler_node.problems import Code

_CODES = {
    'bool': '?', 'byte': 'B', 'char': 'B', 'int8': 'b', 'uint8': 'B', 'int16': 'h', 'uint16': 'H',
    'int32': 'i', 'uint32': 'I', 'int64': 'q', 'uint64': 'Q', 'float32': 'f', 'float64': 'd',
}

# A message starts with two bytes that name its encoding, and two of options.
BYTE_ORDERS = {b'\x00\x00': '>', b'\x00\x01': '<'}
_START = 4

# A deserializer also reads plain XCDR2 correctly. That of Fast DDS would mistake the member
# headers of any other encoding for data.
PLAIN_ENCODINGS = {*BYTE_ORDERS, b'\x00\x06', b'\x00\x07'}

_UNPACK_LENGTH = {order: struct.Struct(f'{order}I').unpack_from for order in '<>'}

# A length is aligned to four bytes, so `-offset & _LENGTH_PADDING` bytes of padding precede it.
_LENGTH_PADDING = 3

# A sequence of more elements than this is searched for runs of one shape.
_LONG = 32


class _Repeat(NamedTuple):
    steps: 'list[_Step]'
    length: int | None
    is_named: bool  # whether each element holds a name to collect


# Fixed-size fields are a list: the bytes that they take, padding included, by their offset % 8.
_Step: TypeAlias = 'list[int] | _Repeat | str'
_STRING, _NAME, _ELEMENT = 'string', 'name', 'the start of a named element'

# The offset and the `struct` code of each of some values.
_Slots = tuple[tuple[int, str], ...]


def can_walk(kind: Kind, is_packed: bool = False) -> bool:
    """Return False for wide characters and long doubles, which middlewares encode differently."""
    if isinstance(kind, Struct):
        if is_packed and kind.fields.keys() <= {'structure_needs_at_least_one_member'}:
            return False  # an empty message, which takes no bytes there
        return all(can_walk(field, is_packed) for field in kind.fields.values())
    if isinstance(kind, Array):
        return can_walk(kind.element, is_packed)
    return kind == 'string' or kind in _CODES


class Plan:
    """How to step over a value of one kind, and to each of its parts."""

    def __init__(self, kind: Kind, names: Path | None = None, is_packed: bool = False) -> None:
        """Compile a kind. `names` is the path, through EACH, of strings to collect on the way."""
        def below(step: str) -> Path | None:
            if names and names[0] == step:
                return names[1:]
            return None

        self.steps: list[_Step] = []
        self.parts: dict[str, tuple[list[_Step], Plan]] = {}  # with the steps that lead to each
        self.slots: dict[tuple[str | int, ...], _Slots] = {}  # of fixed parts, by start % 8
        self.code, self.is_packed = '', is_packed
        self.length: int | None = None
        if isinstance(kind, Struct):
            for name, field in kind.fields.items():
                part = Plan(field, below(name), is_packed)
                self.parts[name] = self.steps, part
                self.steps = _joined(self.steps, part.steps)
            self.steps = self.steps or [[1] * 8]  # an empty message has one unused byte
        elif isinstance(kind, Array):
            element, self.length = Plan(kind.element, below(EACH), is_packed), kind.length
            self.parts[EACH] = [], element
            self.steps = [_Repeat(element.steps, kind.length, names is not None)]
            sizes = _fixed(element.steps)
            if kind.length and sizes:
                self.steps = [[_after(sizes, kind.length, start) - start for start in range(8)]]
        elif kind == 'string' and names is None:
            self.steps = [_STRING]
        elif kind == 'string':
            self.steps = [_NAME]
        else:
            self.code = _CODES[kind]
            size = struct.calcsize(f'<{self.code}')
            alignment = size
            if is_packed:
                alignment = 1
            self.steps = [[(_START - start) % alignment + size for start in range(8)]]


class Walk:
    """One serialized message, checked to be complete, whose fields are located when asked for."""

    def __init__(self, plan: Plan, data: bytes) -> None:
        """
        Step over a message that is packed, or whose encoding is in BYTE_ORDERS.

        :raise DropError: if the bytes do not hold a complete message of this type.
        """
        self._data = data
        # The start and end of every length and string. Unless `is_long`, a message of this size
        # with the same bytes in these places has the same shape, frames and names.
        self._marks: list[tuple[int, int]] = []
        if plan.is_packed:
            self._order, self._padding, start = '<', 0, 0
        else:
            self._order, self._padding, start = BYTE_ORDERS[data[:2]], _LENGTH_PADDING, _START
            self._marks.append((0, 2))
        self._unpack_length = _UNPACK_LENGTH[self._order]
        self._names: list[bytes] = []
        self._starts: list[int] = []  # of the elements that hold the names
        self._named: list[_Step] = []
        self.is_long = False
        try:
            self.size = self._skip(plan.steps, start)
        except (struct.error, IndexError):
            raise DropError(Code.MALFORMED) from None
        if self.size > len(data) or (plan.is_packed and self.size < len(data)):
            raise DropError(Code.MALFORMED)
        self.marks, self._marks = tuple(self._marks), []
        self.raw_names, self._names = tuple(self._names), []
        self._places: dict[Path, tuple[Plan, int]] = {(): (plan, start)}

    def names(self) -> list[str]:
        """Return the strings that the plan collects."""
        return list(map(_decode, self.raw_names))

    def length(self, path: Path) -> int:
        """Return the number of elements of an array."""
        return self._elements(*self._locate(path))[0]

    def text(self, path: Path) -> str:
        """Return a string."""
        start = self._locate(path)[1]
        start += (-start & self._padding) + 4
        return _decode(self._data[start:start + self._unpack_length(self._data, start - 4)[0]])

    def numbers(self, path: Path, parts: Sequence[str | int]) -> Getter:
        """Return a function that unpacks these parts of a field from any message of this shape."""
        field, start = self._locate(path)
        key = start & 7, *parts
        slots = field.slots.get(key)
        if not slots:
            places = (self._locate((*path, part)) for part in parts)
            slots = tuple(  # a value ends where its step does, after any padding
                (self._skip(plan.steps, offset) - struct.calcsize(plan.code) - start, plan.code)
                for plan, offset in places)
            if _fixed(field.steps):
                field.slots[key] = slots
        return _getter(self._order, start, slots)

    def marks_getter(self) -> Getter:
        """Return a function that gives what a message has in the places of `marks`."""
        slots = tuple((start, f'{end - start}s') for start, end in self.marks)
        return _getter(self._order, 0, slots)

    def _locate(self, path: Path) -> tuple[Plan, int]:
        place = self._places.get(path)
        if place:
            return place
        plan, offset = self._locate(path[:-1])
        step = path[-1]
        if isinstance(step, str):
            before, plan = plan.parts[step]
            offset = self._skip(before, offset)
        else:
            count, offset = self._elements(plan, offset)
            if not -count <= step < count:
                raise DropError(Code.MISSING)
            plan = plan.parts[EACH][1]
            if plan.steps is self._named:
                offset = self._starts[step % count]
            else:
                offset = self._repeat(plan.steps, step % count, offset)
        self._places[path] = plan, offset
        return plan, offset

    def _elements(self, plan: Plan | _Repeat, offset: int) -> tuple[int, int]:
        """Return how many elements an array has, and where they start."""
        if plan.length is not None:
            return plan.length, offset
        offset += -offset & self._padding
        self._marks.append((offset, offset + 4))
        (count,) = self._unpack_length(self._data, offset)
        if count > len(self._data):
            raise DropError(Code.MALFORMED)
        return count, offset + 4

    def _skip(self, steps: Iterable[_Step], offset: int) -> int:
        data, padding = self._data, self._padding
        for step in steps:
            if type(step) is list:
                offset += step[offset & 7]
            elif step is _STRING or step is _NAME:
                start = offset + (-offset & padding)
                offset = start + 4 + self._unpack_length(data, start)[0]
                if data[offset - 1] and padding:  # the closing NUL, or the 0 of no length
                    raise DropError(Code.MALFORMED)
                self._marks.append((start, offset))
                if step is _NAME:
                    self._names.append(data[start + 4:offset])
            elif type(step) is _Repeat:
                count, offset = self._elements(step, offset)
                if step.is_named:
                    self._named, each = step.steps, [_ELEMENT, *step.steps]
                    offset = self._skip(chain.from_iterable(repeat(each, count)), offset)
                else:
                    offset = self._repeat(step.steps, count, offset)
            else:
                self._starts.append(offset)
        return offset

    def _repeat(self, steps: list[_Step], count: int, offset: int) -> int:
        sizes = _fixed(steps)
        if sizes:
            return _after(sizes, count, offset)
        if count <= _LONG:
            for _ in range(count):
                offset = self._skip(steps, offset)
            return offset

        self.is_long = True
        singles, next_try = 0, 1  # counts of the elements that were stepped over one by one
        while count:
            self._marks.clear()
            start, offset = offset, self._skip(steps, offset)
            count, singles = count - 1, singles + 1
            stride = offset - start
            if singles >= next_try and stride % 8 == 0 and 0 < len(self._marks) <= _LONG:
                if count > _LONG:
                    alike = self._count_alike(stride, count)
                    offset, count = offset + alike * stride, count - alike
                next_try = singles * 2  # so that elements that all differ are tried seldom
        return offset

    def _count_alike(self, stride: int, count: int) -> int:
        """Return how many of the next elements have the lengths and NULs of the last one."""
        data = self._data
        for start, end in self._marks:
            for place in *range(start, start + 4), end - 1:
                column = data[place + stride:place + stride * count + 1:stride]
                if column != data[place:place + 1] * count:
                    count = len(column) - len(column.lstrip(data[place:place + 1]))
        return count


def measure(schema: Struct, data: bytes) -> int:
    """
    Return how many of these bytes a message of this type takes up.

    :raise DropError: if they do not hold a complete one.
    """
    return Walk(Plan(schema), data).size


def _fixed(steps: list[_Step]) -> list[int] | None:
    """Return the sizes of steps that have a fixed size, or else None."""
    if len(steps) == 1 and isinstance(steps[0], list):
        return steps[0]
    return None


def _after(sizes: list[int], count: int, offset: int) -> int:
    """Step over fixed-size elements. Only the first can differ from the others, by its padding."""
    if not count:
        return offset
    offset += sizes[offset & 7]
    return offset + (count - 1) * sizes[offset & 7]


def _joined(first: list[_Step], second: list[_Step]) -> list[_Step]:
    """Return one list of steps after another, with adjacent fixed-size steps merged."""
    left, right = _fixed(first[-1:]), _fixed(second[:1])
    if left and right:
        both = [size + right[(start + size) & 7] for start, size in enumerate(left)]
        return [*first[:-1], both, *second[1:]]
    return first + second


@lru_cache(maxsize=4096)
def _decode(text: bytes) -> str:
    # As rclpy does: up to the first NUL, with a replacement for what is not UTF-8.
    return text.partition(b'\0')[0].decode(errors='replace')


@lru_cache(maxsize=8192)
def _getter(order: str, start: int, slots: _Slots) -> Getter:
    """Return a function that unpacks the values in these slots, counted from `start`."""
    ascending = sorted(slots)
    layout, end = [order], 0
    for offset, code in ascending:
        layout.append(f'{start + offset - end}x{code}')
        end = start + offset + struct.calcsize(order + code)
    unpack = struct.Struct(''.join(layout)).unpack_from
    if ascending == list(slots):
        return unpack
    reorder = itemgetter(*map(ascending.index, slots))
    return lambda data: reorder(unpack(data))
