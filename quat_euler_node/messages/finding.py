"""Which field of a message type holds the orientation."""

from collections.abc import Collection, Iterable, Iterator
from itertools import product
import re

from quat_euler_node.messages.px4 import QUATERNIONS, is_px4
from quat_euler_node.messages.schema import EACH, Array, Kind, Path, Struct, format_path, kind_at
from quat_euler_node.settings import AUTO, SettingError, Settings

FLOATS = 'float32', 'float64'

# What the string that names a body may be called, the surest first; and an array of such strings.
_NAMES = 'child_frame_id', 'name', r'\w+_name'
_LISTS = 'names?', r'\w+_names'


def has_floats(kind: 'Kind | None', names: str) -> bool:
    """Return whether this is a message of these float fields and, at most, a header."""
    return (
        isinstance(kind, Struct) and set(kind.fields) - {'header'} == set(names)
        and all(kind.fields[name] in FLOATS for name in names))


def is_float_array(kind: 'Kind | None', *lengths: int | None) -> bool:
    """Return whether this is an array of floats with one of these lengths."""
    return isinstance(kind, Array) and kind.element in FLOATS and kind.length in lengths


def orientations(schema: Struct) -> list[Path]:
    """Return the fields that are certain to be orientations. Loose qx to qw are named by qx."""
    return [path for path, kind in _walk(schema, ()) if _is_quaternion(schema, path, kind)]


def is_orientation_type(schema: Struct) -> bool:
    """Return whether a topic of this type is worth suggesting. A drawing's poses are not."""
    return not schema.name.startswith('visualization_msgs/') and bool(orientations(schema))


def is_corrected_imu(topic: str, topics: Collection[str]) -> bool:
    """Return whether a topic is a node's `euler/imu`, also a remapped one. That is no sensor."""
    euler, _, leaf = topic.rpartition('/')
    is_remapped = euler in topics and f'{euler}/fault' in topics
    return leaf == 'imu' and (euler.endswith('/euler') or is_remapped)


def sole_imu(topics: Iterable[tuple[str, str]]) -> str | None:
    """Return the one topic that is an Imu, given each topic's type, unless none or several are."""
    imus = [topic for topic, name in topics if name == 'sensor_msgs/msg/Imu']
    if len(imus) == 1:
        return imus[0]
    return None


def names_of(schema: Struct, array: Path) -> Path | None:
    """Return the path, through EACH, of the strings that name the elements of an array."""
    in_each_element = (*array, EACH), _NAMES, ()
    in_a_parallel_array = array[:-1], _LISTS, (EACH,)
    for holder, patterns, after in in_each_element, in_a_parallel_array:
        kind = kind_at(schema, holder)
        if not isinstance(kind, Struct):
            continue
        for pattern, name in product(patterns, kind.fields):
            path = *holder, name, *after
            if re.fullmatch(pattern, name) and kind_at(schema, path) == 'string':
                return path
    return None


def find_quaternion(schema: Struct, settings: Settings) -> Path:
    """
    Return the path that `field` names or, without it, that of the type's only quaternion.

    A path with EACH in it runs through an array from which `child_frame` picks by name.

    :raise SettingError: listing the `field` values that would work.
    """
    field = settings.field
    if field:
        path = _parse(schema, field)
        kind = kind_at(schema, path)
        if not kind:
            raise SettingError(f'field {field} does not exist in {schema.name}. {_advice(schema)}')
        if not (_is_quaternion(schema, path, kind) or is_float_array(kind, 4, None)):
            raise SettingError(
                f'field {field} is not a quaternion in {schema.name}. {_advice(schema)}')
        if path != _selectable(schema, path):
            raise SettingError(f'field {field} needs an index. {_advice(schema)}')
        if settings.child_frame and EACH not in path and _is_indexed_transform(schema, path):
            raise SettingError(f'field {field} and child_frame both pick a transform; set one')
        return path

    certain = orientations(schema)
    loose = [path for path in certain if path[-1:] == ('qx',)]
    arrays = [  # PX4 has many arrays of four that are no orientation
        path for path, kind in _walk(schema, ()) if is_float_array(kind, 4) and not is_px4(schema)]
    proper = [path for path in certain if path not in loose]
    if settings.order == AUTO:
        found = proper or loose or arrays
    else:  # order is only of use for an array
        found = proper or arrays or loose
    if not found:
        raise SettingError(f'{schema.name} holds no quaternion. {_advice(schema)}')
    # A rigid body often has markers with poses of their own.
    picked = [path for path in found if path == _selectable(schema, path)]
    if len(picked) != 1 or (len(found) > 1 and EACH not in picked[0]):
        raise SettingError(f'{schema.name} holds several quaternions. {_advice(schema)}')
    return picked[0]


def _is_quaternion(schema: Struct, path: Path, kind: 'Kind | None') -> bool:
    if path[-1:] == ('qx',):
        return all(kind_at(schema, (*path[:-1], f'q{part}')) in FLOATS for part in 'xyzw')
    return has_floats(kind, 'xyzw') or (
        is_px4(schema) and is_float_array(kind, 4) and path[-1] in QUATERNIONS)


def _walk(kind: Kind, path: Path) -> Iterator[tuple[Path, Kind]]:
    yield path, kind
    if isinstance(kind, Struct):
        for name, field in kind.fields.items():
            yield from _walk(field, (*path, name))
    elif isinstance(kind, Array):
        yield from _walk(kind.element, (*path, EACH))


def _is_indexed_transform(schema: Struct, path: Path) -> bool:
    return any(
        isinstance(step, int) and kind_at(schema, (*path[:n + 1], 'child_frame_id')) == 'string'
        for n, step in enumerate(path))


def _selectable(schema: Struct, path: Path) -> Path:
    """Put index 0 for each EACH but the first one that `child_frame` can pick from."""
    steps: Path = ()
    for step in path:
        if step == EACH and (EACH in steps or not names_of(schema, steps)):
            step = 0
        steps += (step,)
    return steps


def _parse(schema: Struct, field: str) -> Path:
    path: Path = ()
    for name, index in re.findall(r'(\w+)|\[\s*(-?\d*)\s*\]', field):
        parent = kind_at(schema, path)
        if name and isinstance(parent, Struct) and name not in parent.fields:
            name = next((key for key in parent.fields if key.lower() == name.lower()), name)
        if index:
            path += (int(index),)
        else:
            path += (name or EACH,)
    return path


def _advice(schema: Struct) -> str:
    arrays = [path for path, kind in _walk(schema, ()) if is_float_array(kind, 4, None)]
    options = {}
    for path in orientations(schema) + arrays:
        options[path] = format_path(_selectable(schema, path))
        if path in arrays and not is_px4(schema):
            options[path] += ' (with order)'
    if () in options:
        return 'Leave field unset: the message itself is the quaternion'
    if options:
        return f'Set field to one of: {", ".join(options.values())}'
    return 'No field value would work; choose another topic'
