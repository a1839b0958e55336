"""Where a type keeps its orientation and all that goes with it: header, rates, covariance."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from quat_euler_node.messages.drops import Cause, DropError
from quat_euler_node.messages.finding import find_quaternion, has_floats, is_float_array, is_px4
from quat_euler_node.messages.schema import EACH, Array, Path, Struct, format_path, kind_at
from quat_euler_node.settings import AUTO, SettingError, Settings

Stamp = tuple[int, int]  # seconds and nanoseconds

# A getter takes a serialized message and returns some of its numbers.
Getter = Callable[[Any], tuple[Any, ...]]
MakeGetter = Callable[[Sequence[Any]], Getter]

_MOST_FRAMES = 1000

# What lies beside a quaternion in the standard messages, and so in those modelled on them:
# the role, how the quaternion's path ends, and what replaces that end.
_COMPANIONS = (
    ('orientation_flag', 'orientation', 'orientation_covariance'),
    ('covariance', 'orientation', 'orientation_covariance'),
    ('covariance', 'pose.orientation', 'covariance'),
    ('velocity_flag', 'orientation', 'angular_velocity_covariance'),
    ('angular_velocity', 'orientation', 'angular_velocity'),
    ('angular_velocity', 'pose.pose.orientation', 'twist.twist.angular'),
    ('angular_velocity', 'q', 'angular_velocity'),
    ('position', 'orientation', 'position'),
    ('position', 'rotation', 'translation'),
    ('position', 'q', 'position'),
)


@dataclass(frozen=True, slots=True)
class View:
    """One orientation in a message. Only the getters that are called cost anything."""

    frame: str
    stamp: Getter | None
    quaternion: Getter  # x, y, z, w, whatever the message's order
    orientation_flag: Getter | None = None  # -1 if there is no orientation
    velocity_flag: Getter | None = None  # -1 if there is no angular velocity
    angular_velocity: Getter | None = None
    covariance: Getter | None = None  # 3x3, row-major
    position: Getter | None = None


class Layout:
    """The fields to read from one message type."""

    def __init__(self, schema: Struct, settings: Settings) -> None:
        """
        Inspect the type.

        :raise SettingError: if the settings do not pick exactly one quaternion.
        """
        self.schema = schema
        self.path = find_quaternion(schema, settings.field, settings.child_frame)
        self.is_tf = EACH in self.path
        self.child_frame = settings.child_frame
        self.frames_seen: set[str] = set()
        self.default_axes = 'ned' if is_px4(schema) else 'enu'
        self._has_microseconds = is_px4(schema) and schema.fields.get('timestamp') == 'uint64'

        self._is_array = isinstance(kind_at(schema, self.path), Array)
        parts: Sequence[str | int] = 'xyzw'
        if self._is_array:
            if settings.order == AUTO and not is_px4(schema):
                raise SettingError(
                    f'field {format_path(self.path)} of {schema.name} is a plain array, which '
                    'does not say where w is. Set order to xyzw or wxyz')
            parts = (0, 1, 2, 3) if settings.order == 'xyzw' else (1, 2, 3, 0)
        self._groups = {'quaternion': (self.path, parts), **self._companions()}

        nearest_first = ((*self.path[:n], 'header') for n in range(len(self.path), -1, -1))
        self._headers = [path for path in nearest_first if self._is_header(path)]

    def views(self, message: Any, make_getter: MakeGetter) -> list[View]:
        """
        Return the orientations of a message: one, or as many as match `child_frame`.

        :param message: any object with the type's fields.
        :param make_getter: turns some of that object's numbers into a getter.
        :raise DropError: if the field is not in this message.
        """
        if not self.is_tf:
            return [self._view(message, 0, make_getter)]
        transforms = _follow(message, self.path[:self.path.index(EACH)], 0)
        children = [transform.child_frame_id.lstrip('/') for transform in transforms]
        if len(self.frames_seen) < _MOST_FRAMES:
            self.frames_seen.update(filter(None, children))
        return [
            self._view(message, index, make_getter)
            for index, child in enumerate(children) if child and child == self.child_frame
        ]

    def describe_frames(self) -> str:
        """Say that `child_frame` has matched nothing, and what would have."""
        found = (f'child_frame {self.child_frame} never appears' if self.child_frame
                 else 'this topic holds many transforms')
        frames = ', '.join(sorted(self.frames_seen)) or '(none seen)'
        return f'{found}. Set child_frame to one of: {frames}'

    def _view(self, message: Any, index: int, make_getter: MakeGetter) -> View:
        if self._is_array and len(_follow(message, self.path, index)) != 4:
            raise DropError(Cause.MISSING)
        getters = {}
        for role, (path, parts) in self._groups.items():
            parent = _follow(message, path, index)
            getters[role] = make_getter([_follow(parent, (part,), index) for part in parts])

        # The poses of a Path often leave their own headers blank.
        headers = [_follow(message, path, index) for path in self._headers]
        if headers:
            header = next((header for header in headers if header.frame_id), headers[-1])
            stamp = make_getter([header.stamp.sec, header.stamp.nanosec])
            return View(header.frame_id, stamp, **getters)
        if self._has_microseconds:
            return View('', _from_microseconds(make_getter([message.timestamp])), **getters)
        return View('', None, **getters)

    def _companions(self) -> dict[str, tuple[Path, Sequence[str | int]]]:
        found = {}
        for role, end, replacement in _COMPANIONS:
            steps = tuple(end.split('.'))
            if self.path[-len(steps):] == steps and (end != 'q' or is_px4(self.schema)):
                path = (*self.path[:-len(steps)], *replacement.split('.'))
                if parts := self._parts(role, path):
                    found[role] = path, parts
        return found

    def _parts(self, role: str, path: Path) -> Sequence[str | int]:
        """Return the members to read for a role, or none if the field has another shape."""
        kind = kind_at(self.schema, path)
        if role.endswith('_flag'):
            return (0,) if is_float_array(kind, 9) else ()
        if role == 'covariance':
            if is_float_array(kind, 36):
                return [6 * row + column for row in (3, 4, 5) for column in (3, 4, 5)]
            return range(9) if is_float_array(kind, 9) else ()
        return 'xyz' if has_floats(kind, 'xyz') else range(3) if is_float_array(kind, 3) else ()

    def _is_header(self, path: Path) -> bool:
        fields = ('stamp', 'sec'), ('stamp', 'nanosec'), ('frame_id',)
        kinds = [kind_at(self.schema, path + field) for field in fields]
        return kinds == ['int32', 'uint32', 'string']


def _follow(value: Any, path: Path, each: int) -> Any:
    try:
        for step in path:
            step = each if step == EACH else step
            value = value[step] if isinstance(step, int) else getattr(value, step)
    except IndexError:
        raise DropError(Cause.MISSING) from None
    return value


def _from_microseconds(microseconds: Getter) -> Getter:
    def stamp(data: bytes) -> Stamp:
        seconds, rest = divmod(microseconds(data)[0], 1_000_000)
        if seconds >= 2**31:
            raise DropError(Cause.MALFORMED)
        return seconds, rest * 1000

    return stamp
