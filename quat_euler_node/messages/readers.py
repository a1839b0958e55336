"""Two ways from a serialized message to its orientations, with one result."""

from collections.abc import Callable, Sequence
from typing import Any

from quat_euler_node.messages import cdr
from quat_euler_node.messages.drops import Cause, DropError
from quat_euler_node.messages.layout import Getter, Layout, View

# Bounds on the cache of shapes: on its memory, and on the search among those of one size.
_MOST_MARKS = 20_000
_MOST_SHAPES = 64


class DeserializingReader:
    """Read through ordinary deserialization, which serves every type and encoding."""

    def __init__(self, layout: Layout, deserialize: Callable[[bytes], Any]) -> None:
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
            raise DropError(Cause.MALFORMED) from error
        return self.layout.views(message, _constant)


class BytesReader(DeserializingReader):
    """Read plain CDR in place, and deserialize only what is something else."""

    def __init__(self, layout: Layout, deserialize: Callable[[bytes], Any]) -> None:
        """Start with no known shapes."""
        super().__init__(layout, deserialize)
        self._can_walk = cdr.can_walk(layout.schema)
        self._shapes: dict[int, list[tuple[Getter, Any, list[View]]]] = {}
        self._marks = 0

    def views(self, data: bytes) -> list[View]:
        """
        Return the message's orientations.

        :raise DropError: if it is malformed or lacks the field.
        """
        for get_marks, marks, views in self._shapes.get(len(data), ()):
            if get_marks(data) == marks:
                return views
        if data[:2] not in cdr.PLAIN_ENCODINGS:
            raise DropError(Cause.MALFORMED)
        if not self._can_walk or data[:2] not in cdr.BYTE_ORDERS:
            return super().views(data)

        shape = cdr.Shape(self.layout.schema, data)
        views = self.layout.views(shape.tree, shape.getter)
        if self._marks > _MOST_MARKS:
            self._shapes.clear()
            self._marks = 0
        self._marks += len(shape.marks)
        get_marks = shape.getter(shape.marks)
        others = self._shapes.get(len(data), [])[:_MOST_SHAPES - 1]
        self._shapes[len(data)] = [(get_marks, get_marks(data), views), *others]
        return views


def _constant(numbers: Sequence[Any]) -> Getter:
    values = tuple(number.item() if hasattr(number, 'item') else number for number in numbers)
    return lambda _: values
