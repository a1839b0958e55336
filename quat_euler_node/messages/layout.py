"""Where a type keeps its orientation and all that goes with it: header, rates, covariance."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Protocol

from quat_euler_node.messages import px4
from quat_euler_node.messages.drops import DropError
from quat_euler_node.messages.finding import find_quaternion, has_floats, is_float_array, names_of
from quat_euler_node.messages.schema import EACH, Array, Getter, Path, Struct, format_path, kind_at
from quat_euler_node.problems import Code
from quat_euler_node.settings import AUTO, SettingError, Settings

Stamp = tuple[int, int]  # seconds and nanoseconds
NO_STAMP = 0, 0

_MAX_FRAMES = 1000

# What lies beside a quaternion in the standard messages, and so in those modelled on them:
# the role, how the quaternion's path ends, and what replaces that end. A later row wins.
_COMPANIONS = (
    ('angular_velocity', 'quaternion', 'gyroscope'),  # as Unitree's robots have them
    ('acceleration', 'quaternion', 'accelerometer'),
    ('angular_velocity', 'orientation', 'gyroscope'),
    ('acceleration', 'orientation', 'accelerometer'),
    ('orientation_flag', 'orientation', 'orientation_covariance'),
    ('covariance', 'orientation', 'orientation_covariance'),
    ('covariance', 'pose.orientation', 'covariance'),
    ('velocity_flag', 'orientation', 'angular_velocity_covariance'),
    ('angular_velocity', 'orientation', 'angular_velocity'),
    ('angular_velocity', 'pose.pose.orientation', 'twist.twist.angular'),
    ('angular_velocity', 'q', 'angular_velocity'),
    ('velocity_covariance', 'orientation', 'angular_velocity_covariance'),
    ('velocity_covariance', 'pose.pose.orientation', 'twist.covariance'),
    ('acceleration_flag', 'orientation', 'linear_acceleration_covariance'),
    ('acceleration_covariance', 'orientation', 'linear_acceleration_covariance'),
    ('acceleration', 'orientation', 'linear_acceleration'),
    ('position', 'orientation', 'position'),
    ('position', 'rotation', 'translation'),
    ('position', 'q', 'position'),
)


class Message(Protocol):
    """A message, serialized or not. A path to an index that is not there raises DropError."""

    def names(self) -> list[str]:
        """Return the strings at the layout's `names`."""

    def length(self, path: Path) -> int:
        """Return the number of elements of an array."""

    def text(self, path: Path) -> str:
        """Return a string."""

    def numbers(self, path: Path, parts: Sequence[str | int]) -> Getter:
        """Return a getter for some members of a field."""


@dataclass(slots=True)
class View:
    """One orientation in a message. Only the getters that are called cost anything."""

    frame: str
    stamp: Getter | None
    quaternion: Getter  # x, y, z, w, whatever the message's order
    sensor: str = ''  # the frame whose orientation this is, where the message names it
    orientation_flag: Getter | None = None  # each flag is -1 if there is no such value
    velocity_flag: Getter | None = None
    acceleration_flag: Getter | None = None
    angular_velocity: Getter | None = None
    acceleration: Getter | None = None
    covariance: Getter | None = None  # the orientation's; each is 3x3, row-major
    velocity_covariance: Getter | None = None
    acceleration_covariance: Getter | None = None
    position: Getter | None = None
    reference: Getter | None = None  # PX4's word on what the quaternion is measured against
    child_frame: str = ''  # like `sensor`, but also a body's name, and never an Imu's own frame


class Layout:
    """The fields to read from one message type."""

    def __init__(self, schema: Struct, settings: Settings) -> None:
        """
        Inspect the type.

        :raise SettingError: if the settings do not pick exactly one quaternion.
        """
        self.schema = schema
        self.path = find_quaternion(schema, settings)
        self.is_tf = EACH in self.path  # a TFMessage, or any other array of named bodies
        self.names: Path | None = None
        if self.is_tf:
            self.names = names_of(schema, self.path[:self.path.index(EACH)])
        self.child_frame = settings.child_frame
        self.picks: Callable[[str], bool] = settings.child_frame.__eq__
        self.frames_seen: set[str] = set()
        is_px4 = px4.is_px4(schema)
        self.default_axes = 'enu'
        if is_px4:
            self.default_axes = 'ned'
        self._has_microseconds = is_px4 and schema.fields.get('timestamp') == 'uint64'

        self.is_array = isinstance(kind_at(schema, self.path), Array)
        self.holds = settings.fields_hold  # which component each of the four members holds
        parent, members = self.path, list[str | int]('xyzw')
        if self.is_array:
            if settings.order == AUTO and not is_px4:
                raise SettingError(
                    f'field {format_path(self.path)} of {schema.name} is a plain array, which '
                    'does not say where w is. Set order to xyzw or wxyz')
            self.holds = settings.order
            if settings.order == AUTO:
                self.holds = 'wxyz'
            members = [0, 1, 2, 3]
        elif isinstance(kind_at(schema, self.path), str):
            parent, members = self.path[:-1], ['qx', 'qy', 'qz', 'qw']
        parts = [members[self.holds.index(component)] for component in 'xyzw']
        self.roles = {'quaternion': (parent, parts), **self._companions()}
        if settings.ignore_covariance_flag:
            self.roles.pop('orientation_flag', None)
        field = px4.reference_field(schema)
        if field:
            self.roles['reference'] = (), [field]

        outwards = [self.path[:n] for n in range(len(self.path), -1, -1)]
        self._headers = [(*path, 'header') for path in outwards if self._has_header(path)]
        children = ((*path, 'child_frame_id') for path in outwards)
        self._child = next((path for path in children if kind_at(schema, path) == 'string'), None)
        self.is_imu = 'acceleration' in self.roles and bool(self._headers)
        if settings.body_frame and not (self._child or self.is_imu):
            raise SettingError(
                f"body_frame needs the sensor's frame, and {schema.name} is no Imu and has no "
                'child_frame_id. Use mount_rpy_deg')

    def views(self, message: Message) -> list[View]:
        """
        Return the orientations of a message: one, or as many as `picks` takes by name.

        :raise DropError: if the field is not in this message.
        """
        if not self.is_tf:
            return [self._view(message, 0)]
        names = [name.lstrip('/') for name in message.names()]
        if len(self.frames_seen) < _MAX_FRAMES:
            self.frames_seen.update(names)
        if len(names) != message.length(self.path[:self.path.index(EACH)]):
            raise DropError(Code.MISSING)  # names in an array of their own, and out of step
        picks = self.picks
        return [self._view(message, n) for n, name in enumerate(names) if name and picks(name)]

    def describe_frames(self) -> str:
        """Say that `child_frame` has matched nothing, and what would have."""
        what = 'bodies'
        if self._child:
            what = 'transforms'
        if self.frames_seen == {''}:
            field = format_path(_at(self.path, 0))
            return f'its {what} have no names. Set field to one by its index, such as {field}'
        found = f'this topic holds many {what}'
        if self.child_frame:
            found = f'child_frame {self.child_frame} never appears'
        frames = ', '.join(sorted(self.frames_seen - {''})) or '(none seen)'
        return f'{found}. Set child_frame to one of: {frames}'

    def _view(self, message: Message, index: int) -> View:
        if self.is_array and message.length(_at(self.path, index)) != 4:
            raise DropError(Code.MISSING)
        getters = {
            role: message.numbers(_at(path, index), parts)
            for role, (path, parts) in self.roles.items()}

        frame, stamp, header = '', None, None
        for path in self._headers:  # the poses of a Path often leave their own headers blank
            header = _at(path, index)
            frame = message.text((*header, 'frame_id'))
            if frame:
                break
        if header:
            stamp = message.numbers((*header, 'stamp'), ('sec', 'nanosec'))
        elif self._has_microseconds:
            stamp = _from_microseconds(message.numbers((), ('timestamp',)))
        sensor = child = ''
        if self._child:
            sensor = child = message.text(_at(self._child, index)).lstrip('/')
        elif self.is_imu:
            sensor = frame.lstrip('/')
        if self.is_tf:
            child = child or self.child_frame
        return View(frame, stamp, sensor=sensor, child_frame=child, **getters)

    def _companions(self) -> dict[str, tuple[Path, Sequence[str | int]]]:
        found = {}
        for role, end, replacement in _COMPANIONS:
            steps = tuple(end.split('.'))
            if self.path[-len(steps):] == steps and (end != 'q' or px4.is_px4(self.schema)):
                path = (*self.path[:-len(steps)], *replacement.split('.'))
                parts = self._parts(role, path)
                if parts:
                    found[role] = path, parts
        return found

    def _parts(self, role: str, path: Path) -> Sequence[str | int]:
        """Return the members to read for a role, or none if the field has another shape."""
        kind = kind_at(self.schema, path)
        is_flag, is_covariance = role.endswith('_flag'), role.endswith('covariance')
        is_vector = not (is_flag or is_covariance)
        if is_flag and is_float_array(kind, 9):
            return (0,)
        if is_covariance and is_float_array(kind, 9):
            return range(9)
        if is_covariance and is_float_array(kind, 36):  # a pose's, whose last block is rotation's
            return [6 * row + column for row in (3, 4, 5) for column in (3, 4, 5)]
        if is_vector and has_floats(kind, 'xyz'):
            return 'xyz'
        if is_vector and is_float_array(kind, 3):
            return range(3)
        return ()

    def _has_header(self, path: Path) -> bool:
        fields = ('stamp', 'sec'), ('stamp', 'nanosec'), ('frame_id',)
        kinds = [kind_at(self.schema, (*path, 'header', *field)) for field in fields]
        return kinds == ['int32', 'uint32', 'string']


def _at(path: Path, index: int) -> Path:
    """Put an index in the place of EACH."""
    if EACH not in path:
        return path
    split = path.index(EACH)
    return (*path[:split], index, *path[split + 1:])


def _from_microseconds(microseconds: Getter) -> Getter:
    def stamp(data: bytes) -> Stamp:
        seconds, rest = divmod(microseconds(data)[0], 1_000_000)
        if seconds >= 2**31:
            raise DropError(Code.MALFORMED)
        return seconds, rest * 1000

    return stamp
