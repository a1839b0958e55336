"""A message type as plain data, whether it comes from a ROS installation or from a bag."""

from collections.abc import Callable, Iterable
from importlib import import_module
import sys
from typing import Any, NamedTuple, TypeAlias

from quat_euler_node.settings import SettingError

# A primitive is its name in a .msg file: 'float64', 'string'.
Kind: TypeAlias = 'Struct | Array | str'

# Field names and indexes, from the message down. EACH stands for every index.
Path: TypeAlias = tuple[str | int, ...]
EACH = '[]'

# A getter takes a message as it arrived, usually as bytes, and returns some of its numbers.
Getter: TypeAlias = Callable[[Any], tuple[Any, ...]]

_FROM_IDL = {'boolean': 'bool', 'octet': 'byte', 'float': 'float32', 'double': 'float64'}


class Struct(NamedTuple):
    """A message type."""

    name: str
    fields: dict[str, Kind]


class Array(NamedTuple):
    """A fixed array, or a sequence if it has no length."""

    element: Kind
    length: int | None


def kind_at(kind: Kind, path: Iterable[str | int]) -> 'Kind | None':
    """Return the kind of the field at a path, or None if there is no such field."""
    for step in path:
        if isinstance(kind, Struct) and isinstance(step, str) and step in kind.fields:
            kind = kind.fields[step]
        elif isinstance(kind, Array) and (step == EACH or _is_valid_index(step, kind.length)):
            kind = kind.element
        else:
            return None
    return kind


def format_path(path: Path) -> str:
    """Write a path as the `field` setting does."""
    text = ''
    for step in path:
        if isinstance(step, int):
            text += f'[{step}]'
        elif step == EACH:
            text += EACH
        else:
            text += f'.{step}'
    return text.lstrip('.')


def full_type_name(name: str) -> str:
    """Return 'package/msg/Type' for 'package/Type'."""
    if name.count('/') == 1:
        return name.replace('/', '/msg/')
    return name


def load_class(name: str) -> Any:
    """
    Return the installed message class of a type name, in any letter case.

    :raise SettingError: if it is not installed.
    """
    package, _, leaf = full_type_name(name).rpartition('/')
    module = package.lower().replace('/', '.')
    try:
        import_module(module)
    except (ImportError, ValueError):
        pass
    # An action's messages are only in the modules below the package's own.
    for loaded in sorted(key for key in list(sys.modules) if f'{key}.'.startswith(f'{module}.')):
        for key, value in list(vars(sys.modules[loaded]).items()):
            if key.lower() == leaf.lower() and hasattr(value, 'SLOT_TYPES'):
                return value
    raise SettingError(
        f'the type {name} is not installed. Check its spelling, install or build '
        f'{module.partition(".")[0]}, source its workspace and start again')


def from_class(message_class: Any) -> Struct:
    """Describe a message class that ROS generated."""
    package, kind = message_class.__module__.split('.')[:2]
    names = message_class.get_fields_and_field_types()
    # A message with no fields has one hidden slot, which zip leaves out.
    fields = dict(zip(names, map(_from_slot, message_class.SLOT_TYPES), strict=False))
    return Struct(f'{package}/{kind}/{message_class.__name__}', fields)


def _from_slot(slot: Any) -> Kind:
    if hasattr(slot, 'value_type'):
        return Array(_from_slot(slot.value_type), getattr(slot, 'size', None))
    if hasattr(slot, 'namespaces'):
        return from_class(load_class('/'.join([*slot.namespaces, slot.name])))
    if hasattr(slot, 'typename'):
        return _FROM_IDL.get(slot.typename) or str(slot.typename)
    if 'WString' in type(slot).__name__:
        return 'wstring'
    return 'string'


def _is_valid_index(index: str | int, length: int | None) -> bool:
    return isinstance(index, int) and (length is None or -length <= index < length)
