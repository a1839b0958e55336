"""Each setting, once. Keywords, ROS parameters, launch arguments and flags all come from here."""

from collections.abc import Collection, Mapping
import dataclasses
from enum import IntEnum
from itertools import permutations
from typing import Any, NamedTuple

from quat_euler_node.core.axes import NAMED_AXES, axes_named
from quat_euler_node.core.conventions import CODES, CONVENTIONS, NAMED
from quat_euler_node.settings import parsing

AUTO, NONE = 'auto', 'none'

_LONGEST_SHOWN = 500


class SettingError(ValueError):
    """A setting that cannot be used. The message names it and says what it accepts."""

    def __init__(self, message: str = '', *culprits: str) -> None:
        """Keep the names of the settings at fault, where they are known."""
        super().__init__(message)
        self.culprits = culprits


class UnknownSettingError(SettingError, TypeError):
    """A name that is no setting."""


class Scope(IntEnum):
    """Who has a setting. Each scope includes those before it."""

    CONVERTER = 1
    MESSAGE = 2
    SUBSCRIPTION = 3
    SOURCE = 4
    NODE = 5


class Setting(NamedTuple):
    """The definition of one setting."""

    default: Any
    parser: parsing.Parser
    help: str
    scope: Scope = Scope.CONVERTER
    live: bool = False  # whether it can change while the node runs

    def parse(self, value: Any, name: str) -> Any:
        """Return the clean form of a value that was given under `name`."""
        try:
            return self.parser.clean(value)
        except (TypeError, ValueError, OverflowError):
            found = repr(value.tolist() if hasattr(value, 'tolist') else value)
            if len(found) > _LONGEST_SHOWN:
                found = f'{found[:60]} ... ({len(found):,} characters)'
            raise SettingError(
                f'{name} is {found}; it takes {self.parser.accepts}', name) from None

    def describe(self) -> str:
        """Return the help text, with the accepted values."""
        return f'{self.help} Takes {self.parser.accepts}.'


def _setting(default: Any, *details: Any, live: bool = False) -> Any:
    definition = Setting(default, *details)._replace(live=live)
    return dataclasses.field(default=default, metadata={'definition': definition})


_STEP = r'\s*[A-Za-z]\w*\s*(\[\s*(-?\d+)?\s*\])?\s*'
_TOKEN = r'[A-Za-z_]\w*'
_TOPIC = rf'(~?/)?{_TOKEN}(/{_TOKEN})*'


def _axes(value: object) -> str:
    name = parsing.word(value).replace('_/', '/').replace('/_', '/')
    if name != AUTO:
        axes_named(name)
    return name


def _limit(unit: str, *words: str) -> parsing.Parser:
    """Accept a number above 0, or one of some words. A blank means the default."""
    def clean(value: object) -> float | str:
        if isinstance(value, str) and not parsing.text(value):
            return ''
        if isinstance(value, str) and parsing.word(value) in words:
            return parsing.word(value)
        if parsing.number(value) <= 0:
            raise ValueError(value)
        return parsing.number(value)

    return parsing.Parser(clean, f'{", ".join(words)}, or a number of {unit} above 0')


@dataclasses.dataclass(frozen=True)
class Settings:
    """Clean values of all the settings."""

    convention: str = _setting(
        'hab',
        parsing.choice(CONVENTIONS, f'{", ".join(NAMED)} or a code such as sxyz or rzyx'),
        'Which angles to report. Default: hab (heading, attitude, bank).')
    axes: str = _setting(
        AUTO, parsing.Parser(_axes, (
            f'{", ".join(NAMED_AXES)}, auto, or WORLD/BODY in letters of one handedness, such as '
            'ned/flu (a code such as sxyz is a convention)')),
        "What the quaternion's axes mean. Default: enu, or ned for px4_msgs.")
    degrees: bool = _setting(
        False, parsing.BOOLEAN, 'Degrees in place of radians.')
    order: str = _setting(
        AUTO, parsing.choice(['xyzw', 'wxyz', AUTO]),
        'The order of four plain numbers. Default: xyzw, or wxyz for px4_msgs; '
        "any other message's array needs it given.")
    pole_margin_deg: float = _setting(
        0.0001, parsing.number_in(0, 90),
        'Within this of a pole, bank or roll is 0 and heading carries the turn. Default: 0.0001.')
    mount_rpy_deg: tuple[float, float, float] = _setting(
        (0.0, 0.0, 0.0), parsing.THREE_NUMBERS,
        "The sensor's roll, pitch and yaw in the body. Default: [0, 0, 0].", live=True)
    heading_offset_deg: float = _setting(
        0.0, parsing.NUMBER, 'Added to heading or yaw. Default: 0.', live=True)
    wrap: str = _setting(
        AUTO, parsing.choice(['signed', 'positive', 'continuous', AUTO]),
        'The range of the angles. Default: signed, or positive for aviation.')
    field: str = _setting(
        '', parsing.matching(
            rf'{_STEP}(\.{_STEP})*', 'a path such as pose.orientation or poses[2].orientation'),
        'Where the quaternion is in the message. Default: found from the type.', Scope.MESSAGE)
    child_frame: str = _setting(
        '', parsing.FRAME, 'Which transform of a TFMessage, or which named body, to read.',
        Scope.MESSAGE)
    type: str = _setting(
        '', parsing.matching(
            r'(?i)[a-z]\w*/(msg/)?[a-z]\w*', 'a type such as sensor_msgs/msg/Imu'),
        "The input's message type. Default: found on the graph.", Scope.SUBSCRIPTION)
    reliability: str = _setting(
        AUTO, parsing.choice([AUTO, 'reliable', 'best_effort']),
        "The subscription's reliability. Default: auto, to match the publishers.",
        Scope.SUBSCRIPTION)
    depth: int = _setting(
        100, parsing.whole_number_in(1, 5000),
        'How many messages each queue holds. Default: 100.', Scope.SUBSCRIPTION)
    topic: str = _setting(
        'orientation', parsing.matching(_TOPIC, 'a topic name such as /imu/data'),
        'The input topic. Default: orientation.', Scope.SOURCE)
    marker_frame: str = _setting(
        '', parsing.FRAME,
        "The frame of the rviz markers. Default: the input's.", Scope.SOURCE)
    sources: tuple[str, ...] = _setting(
        (), parsing.NAMES,
        'Several inputs, each with settings NAME.topic, NAME.axes and so on.', Scope.NODE)
    inverse: bool = _setting(
        False, parsing.BOOLEAN, 'The source sends the opposite rotation (the conjugate).')
    fields_hold: str = _setting(
        'xyzw', parsing.choice(
            [*map(''.join, permutations('xyzw'))], 'the letters x, y, z and w in any order'),
        'What the fields named x, y, z and w really hold: wxyz if x holds w. Default: xyzw.',
        Scope.MESSAGE)
    ignore_covariance_flag: bool = _setting(
        False, parsing.BOOLEAN, 'Convert samples although orientation_covariance[0] is -1.',
        Scope.MESSAGE)
    rates_from: str = _setting(
        'gyro', parsing.choice(['gyro', 'quaternion']),
        'The source of the rates: the angular velocity, or successive samples. Default: gyro.',
        Scope.MESSAGE)
    tare: bool = _setting(
        False, parsing.BOOLEAN, "Make the first sample's heading read heading_offset_deg.",
        Scope.MESSAGE)
    check: bool = _setting(
        True, parsing.BOOLEAN, 'Check that the sensor agrees with itself. Default: true.',
        Scope.MESSAGE)
    parent_frame: str = _setting(
        '', parsing.FRAME, 'Report child_frame in this frame, through TF.', Scope.MESSAGE)
    body_frame: str = _setting(
        '', parsing.FRAME, "Report this frame's angles, with the sensor's mount from static TF.",
        Scope.MESSAGE)
    max_age: float | str = _setting(
        AUTO, _limit('seconds', AUTO, NONE),
        'After how long silence is stale and a sample is late. Use none for goals and detections. '
        'Default: auto, which is 1.5 s, or three periods of a slow topic. In a recording, a '
        'number limits the gaps.', Scope.MESSAGE)
    min_rate: float | str = _setting(
        NONE, _limit('samples a second', NONE),
        'The fewest valid samples a second that will do. Default: none.', Scope.MESSAGE)
    max_heading_error_deg: float | str = _setting(
        AUTO, _limit('degrees', AUTO, NONE),
        'How far the heading may leave its gyro within a minute. Default: auto, which is 45, or '
        'none if check is false.', Scope.MESSAGE)
    max_tilt_deg: float | str = _setting(
        NONE, _limit('degrees', NONE),
        "How far the body's up may be from the vertical. Default: none.", Scope.MESSAGE)
    max_stddev_deg: float | str = _setting(
        NONE, _limit('degrees', NONE),
        'The largest standard deviation of heading that a message may state. Default: none.',
        Scope.MESSAGE)
    on_fault: str = _setting(
        'report', parsing.choice(['report', 'withhold', 'stop']),
        'During a fault: publish the angles, withhold them, or withhold them until a reset. '
        'Default: report.', Scope.SOURCE)
    imu_frame: str = _setting(
        '', parsing.FRAME,
        "The frame of euler/imu. Default: body_frame, else the input's child frame, else "
        'base_link.', Scope.SOURCE)
    relative_to: str = _setting(
        '', parsing.matching(_TOPIC, "a source's name, or a topic name such as /imu/data"),
        'Report the angles as seen from this source, or else this topic.', Scope.MESSAGE)

    def updated(
        self, values: Mapping[str, object], scope: Scope = Scope.NODE, prefix: str = '',
    ) -> 'Settings':
        """
        Return these settings with some replaced by values as a user gave them.

        :param prefix: goes before a setting's name in an error.
        :raise SettingError: if a name or a value is wrong.
        """
        known = definitions(scope)
        clean = {}
        for name, value in values.items():
            if name not in known:
                raise UnknownSettingError(describe_unknown(name, known))
            parsed = known[name].parse(value, prefix + name)
            if parsed == '':
                parsed = known[name].default
            clean[name] = parsed
        result = dataclasses.replace(self, **clean)
        result._refuse_conflicts(prefix)
        return result

    def _refuse_conflicts(self, prefix: str) -> None:
        offset = 'heading_offset_deg', f'{self.heading_offset_deg:g}', '0'
        for name, found, neutral in offset, ('tare', 'true', 'false'):
            if getattr(self, name) and self.convention in CODES:
                raise SettingError(
                    f'{prefix}{name} is {found}, but convention {self.convention} has no heading; '
                    f'it takes {neutral}, or use {", ".join(NAMED)}', name, 'convention')
        if self.relative_to and self.parent_frame:
            raise SettingError(
                f'{prefix}relative_to and parent_frame both say what the angles are seen from; '
                'set one', 'relative_to', 'parent_frame')
        if self.body_frame and any(self.mount_rpy_deg):
            raise SettingError(
                f'{prefix}mount_rpy_deg and body_frame both give the mount; set one',
                'mount_rpy_deg', 'body_frame')
        if self.body_frame and self.axes != AUTO and axes_named(self.axes).handedness < 0:
            raise SettingError(
                f'{prefix}axes is {self.axes}, which is left-handed, and TF is not; use '
                'mount_rpy_deg in place of body_frame', 'axes', 'body_frame')

    def refuse_incomplete(self, prefix: str = '') -> None:
        """Raise SettingError if an input with these settings lacks one that it needs."""
        if self.parent_frame and self.child_frame in ('', self.parent_frame):
            raise SettingError(
                f'{prefix}parent_frame is {self.parent_frame}; set child_frame to another frame, '
                'whose orientation in it is wanted', 'parent_frame')

    def differences(self) -> dict[str, Any]:
        """Return an input's values that are not the defaults."""
        values = self.values(Scope.SOURCE)
        return {name: value for name, value in values.items() if value != SETTINGS[name].default}

    def values(self, scope: Scope) -> dict[str, Any]:
        """Return the values of one scope by name."""
        return {name: getattr(self, name) for name in definitions(scope)}


SETTINGS: dict[str, Setting] = {
    field.name: field.metadata['definition'] for field in dataclasses.fields(Settings)
}

# ROS's own parameter, which people type as loosely as the others.
USE_SIM_TIME = Setting(False, parsing.BOOLEAN, 'Take the time from /clock.', Scope.NODE)


def definitions(scope: Scope) -> dict[str, Setting]:
    """Return the settings that a scope has."""
    return {name: setting for name, setting in SETTINGS.items() if setting.scope <= scope}


def describe_unknown(name: str, known: Collection[str]) -> str:
    """Say that a name is no setting, and which one was probably meant."""
    guess = parsing.nearest(name, known)
    if guess:
        return f'there is no setting {name}; did you mean {guess}?'
    return f'there is no setting {name}; there are {", ".join(known)}'
