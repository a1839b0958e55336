"""Two ways from a serialized message to its orientations, with one result."""

from collections.abc import Callable, Sequence
from typing import Any

from quat_euler_node.messages import cdr
from quat_euler_node.messages.drops import DropError
from quat_euler_node.messages.layout import Layout, View
from quat_euler_node.messages.schema import EACH, Getter, Path
from quat_euler_node.problems import Code

# Bounds on the cache of shapes: on its memory, and on the search among those of one size.
_MAX_MARKS, _MAX_SHAPES, _MAX_OF_A_SIZE = 256, 256, 16


class DeserializingReader:
    """Read through ordinary deserialization, which serves every type and encoding."""

    def __init__(self, layout: Layout, deserialize: Callable[[bytes], object]) -> None:
        """Take a function from bytes to a message object."""
        self.layout = layout
        self._deserialize = deserialize

    def views(self, data: bytes) -> list[View]:
        """
        Return the message's orientations.

        :raise DropError: if it is malformed or lacks the field.
        """
        try:
            message = self._deserialize(data)
        except Exception as error:  # each middleware and library raises its own kinds
            raise DropError(Code.MALFORMED) from error
        return self.layout.views(_Deserialized(message, self.layout.names))

    def forget(self) -> None:
        """Take note that the layout now picks other names."""


class BytesReader(DeserializingReader):
    """Read the bytes in place, and deserialize only what is something else."""

    def __init__(
        self, layout: Layout, deserialize: Callable[[bytes], object], is_packed: bool = False,
    ) -> None:
        """Start with no known shapes. ROS 1's messages are packed."""
        super().__init__(layout, deserialize)
        self._is_packed, self._plan = is_packed, None
        if cdr.can_walk(layout.schema, is_packed):
            self._plan = cdr.Plan(layout.schema, layout.names, is_packed)
        self._shapes: dict[int, list[tuple[Getter, object, list[View]]]] = {}  # by size
        self._seen_once: set[int] = set()

    def views(self, data: bytes) -> list[View]:
        """
        Return the message's orientations.

        :raise DropError: if it is malformed or lacks the field.
        """
        for get_marks, marks, views in self._shapes.get(len(data), ()):
            if get_marks(data) == marks:
                return views
        if not (self._is_packed or data[:2] in cdr.PLAIN_ENCODINGS):
            raise DropError(Code.MALFORMED)
        if not self._plan or not (self._is_packed or data[:2] in cdr.BYTE_ORDERS):
            return super().views(data)

        walk = cdr.Walk(self._plan, data)
        views = self.layout.views(walk)
        if not walk.is_long and len(walk.marks) <= _MAX_MARKS:
            self._remember(walk, data, views)
        return views

    def forget(self) -> None:
        """Take note that the layout now picks other names."""
        self._shapes.clear()
        self._seen_once.clear()

    def _remember(self, walk: cdr.Walk, data: bytes, views: list[View]) -> None:
        """Keep a shape when it comes for the second time, as keeping costs more than walking."""
        key = hash((len(data), walk.marks, walk.raw_names))
        if key in self._seen_once:
            get_marks = walk.marks_getter()
            others = self._shapes.get(len(data), [])[:_MAX_OF_A_SIZE - 1]
            self._shapes[len(data)] = [(get_marks, get_marks(data), views), *others]
        elif len(self._seen_once) < _MAX_SHAPES:
            self._seen_once.add(key)
        else:
            self.forget()


class _Deserialized:
    """A message object, as a layout reads it."""

    def __init__(self, message: object, names: Path | None) -> None:
        self._message, self._names = message, names or ()

    def names(self) -> list[str]:
        split = self._names.index(EACH)
        elements = _follow(self._message, self._names[:split])
        return [_follow(element, self._names[split + 1:]) for element in elements]

    def length(self, path: Path) -> int:
        return len(_follow(self._message, path))

    def text(self, path: Path) -> str:
        return str(_follow(self._message, path))

    def numbers(self, path: Path, parts: Sequence[str | int]) -> Getter:
        field = _follow(self._message, path)
        numbers = (_follow(field, (part,)) for part in parts)
        values = tuple(number.item() if hasattr(number, 'item') else number for number in numbers)
        return lambda _: values


def _follow(value: Any, path: Path) -> Any:
    try:
        for step in path:
            value = value[step] if isinstance(step, int) else getattr(value, step)
    except IndexError:
        raise DropError(Code.MISSING) from None
    return value
