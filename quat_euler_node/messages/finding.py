"""Which field of a message type holds the orientation."""

from collections.abc import Iterator
import re

from quat_euler_node.messages.schema import EACH, Array, Kind, Path, Struct, format_path, kind_at
from quat_euler_node.settings import SettingError

FLOATS = 'float32', 'float64'


def is_px4(schema: Struct) -> bool:
    """Return whether PX4's habits apply: w first, NED, and a timestamp in microseconds."""
    return schema.name.startswith('px4_msgs/')


def has_floats(kind: 'Kind | None', names: str) -> bool:
    """Return whether this is a message of these float fields and, at most, a header."""
    return (
        isinstance(kind, Struct) and set(kind.fields) - {'header'} == set(names)
        and all(kind.fields[name] in FLOATS for name in names))


def is_float_array(kind: 'Kind | None', *lengths: int | None) -> bool:
    """Return whether this is an array of floats with one of these lengths."""
    return isinstance(kind, Array) and kind.element in FLOATS and kind.length in lengths


def orientations(schema: Struct) -> list[Path]:
    """Return the fields that are certain to be orientations."""
    return [
        path for path, kind in _walk(schema, ())
        if has_floats(kind, 'xyzw') or (
            is_px4(schema) and is_float_array(kind, 4) and re.fullmatch(r'q(_d)?', str(path[-1])))
    ]


def is_orientation_type(schema: Struct) -> bool:
    """Return whether a topic of this type is worth suggesting. A drawing's poses are not."""
    return not schema.name.startswith('visualization_msgs/') and bool(orientations(schema))


def find_quaternion(schema: Struct, field: str, child_frame: str) -> Path:
    """
    Return the path that `field` names or, without it, that of the type's only quaternion.

    A path with EACH in it runs through the transforms of a TFMessage.

    :raise SettingError: listing the `field` values that would work.
    """
    if field:
        path = _parse(schema, field)
        kind = kind_at(schema, path)
        if not (has_floats(kind, 'xyzw') or is_float_array(kind, 4, None)):
            what = 'is not a quaternion in' if kind else 'does not exist in'
            raise SettingError(f'field {field} {what} {schema.name}. {_advice(schema)}')
        if path != _selectable(schema, path):
            raise SettingError(f'field {field} needs an index. {_advice(schema)}')
        if child_frame and EACH not in path and _is_indexed_transform(schema, path):
            raise SettingError(f'field {field} and child_frame both pick a transform; set one')
        return path

    found = orientations(schema)
    if not found and not is_px4(schema):  # PX4 has many arrays of four that are no orientation
        found = [path for path, kind in _walk(schema, ()) if is_float_array(kind, 4)]
    if not found:
        raise SettingError(f'{schema.name} holds no quaternion. {_advice(schema)}')
    if len(found) > 1 or found[0] != _selectable(schema, found[0]):
        raise SettingError(f'{schema.name} holds several quaternions. {_advice(schema)}')
    return found[0]


def _walk(kind: Kind, path: Path) -> Iterator[tuple[Path, Kind]]:
    yield path, kind
    if isinstance(kind, Struct):
        for name, field in kind.fields.items():
            yield from _walk(field, (*path, name))
    elif isinstance(kind, Array):
        yield from _walk(kind.element, (*path, EACH))


def _is_transform(schema: Struct, path: Path) -> bool:
    return kind_at(schema, (*path, 'child_frame_id')) == 'string'


def _is_indexed_transform(schema: Struct, path: Path) -> bool:
    return any(
        isinstance(step, int) and _is_transform(schema, path[:n + 1])
        for n, step in enumerate(path))


def _selectable(schema: Struct, path: Path) -> Path:
    """Put index 0 for each EACH but the first one that `child_frame` can pick from."""
    steps: Path = ()
    for step in path:
        if step == EACH and (EACH in steps or not _is_transform(schema, (*steps, EACH))):
            step = 0
        steps += (step,)
    return steps


def _parse(schema: Struct, field: str) -> Path:
    path: Path = ()
    for name, index in re.findall(r'(\w+)|\[\s*(-?\d*)\s*\]', field):
        parent = kind_at(schema, path)
        if name and isinstance(parent, Struct) and name not in parent.fields:
            name = next((key for key in parent.fields if key.lower() == name.lower()), name)
        path += (name or (int(index) if index else EACH),)
    return path


def _advice(schema: Struct) -> str:
    arrays = [path for path, kind in _walk(schema, ()) if is_float_array(kind, 4, None)]
    options = {
        path: format_path(_selectable(schema, path))
        + (' (with order)' if path in arrays and not is_px4(schema) else '')
        for path in orientations(schema) + arrays
    }
    if () in options:
        return 'Leave field unset: the message itself is the quaternion'
    if options:
        return f'Set field to one of: {", ".join(options.values())}'
    return 'No field value would work; choose another topic'
