"""The one way that every sample goes: read, check, convert, hand on."""

from collections import Counter
from collections.abc import Callable, Sequence
import math
from typing import NamedTuple

from quat_euler_node.converter import Converter, Floats
from quat_euler_node.core.quaternions import LENGTH_TOLERANCE, Triple
from quat_euler_node.messages.drops import Cause, DropError
from quat_euler_node.messages.layout import Stamp, View
from quat_euler_node.messages.readers import DeserializingReader
from quat_euler_node.settings import AUTO, Scope, Settings

NO_STAMP = 0, 0

_SHORTEST, _LONGEST = (1 - LENGTH_TOLERANCE) ** 2, (1 + LENGTH_TOLERANCE) ** 2  # squared

_new_tuple = tuple.__new__


class Reading(NamedTuple):
    """One converted sample. What else it offers is worked out only when asked for."""

    stamp: Stamp
    angles: Triple
    view: View
    data: bytes
    converter: Converter

    def at_pole(self) -> bool:
        """Return whether the pole rule applied."""
        return bool(self.converter.at_pole(self.view.quaternion(self.data)))

    def rates(self) -> Triple | None:
        """Return the angles' time derivatives, if the sample has them."""
        view, data = self.view, self.data
        if not view.angular_velocity or (view.velocity_flag and view.velocity_flag(data)[0] == -1):
            return None
        return _finite(self.converter.rates(view.quaternion(data), view.angular_velocity(data)))

    def stddev(self) -> Triple | None:
        """Return the angles' standard deviations, if the sample has them."""
        view, data = self.view, self.data
        if not view.covariance:
            return None
        return _finite(self.converter.stddev(view.quaternion(data), view.covariance(data)))

    def position(self) -> Triple | None:
        """Return the position in the source's world axes, if the sample has one."""
        return _finite(self.view.position(self.data)) if self.view.position else None


class Pipeline:
    """Turn the serialized messages of one input into readings, and count what happens."""

    def __init__(
        self, settings: Settings, sink: Callable[[Reading], None],
        clock: Callable[[], Stamp] = lambda: NO_STAMP,
    ) -> None:
        """Hand each reading to `sink`. `clock` stamps the messages that have no stamp."""
        self.reader: DeserializingReader | None = None
        self.converter = Converter()
        self.configure(settings)
        self.last: Reading | None = None
        self.converted = 0
        self.dropped: Counter[Cause] = Counter()
        self.off_length = 0
        self.restarts = 0  # how often the stamps jumped back
        self._sink, self._clock = sink, clock
        self._last_stamp = NO_STAMP

    @property
    def samples(self) -> int:
        """How many samples came, valid or not."""
        return self.converted + self.dropped.total()

    def attach(self, reader: DeserializingReader) -> None:
        """Take the messages that follow to be of this reader's type."""
        self.reader = reader
        self.configure(self.settings)

    def configure(self, settings: Settings) -> None:
        """Convert the samples that follow with these settings."""
        self.settings = settings
        values = settings.values(Scope.CONVERTER) | {'order': 'xyzw'}  # readers put w last
        if settings.axes == AUTO and self.reader:
            values['axes'] = self.reader.layout.default_axes
        self.converter.configure(**values)

    def feed(self, data: bytes) -> None:
        """Process one serialized message."""
        assert self.reader, 'attach a reader first'
        try:
            for view in self.reader.views(data):
                x, y, z, w = view.quaternion(data)
                if view.orientation_flag and view.orientation_flag(data)[0] == -1.0:
                    self.dropped[Cause.NO_ORIENTATION] += 1
                    continue
                stamp = view.stamp(data) if view.stamp else self._clock()
                if not _SHORTEST <= x * x + y * y + z * z + w * w <= _LONGEST:
                    if cause := _fault(x, y, z, w):
                        self.dropped[cause] += 1
                        continue
                    self.off_length += 1

                converter = self.converter
                if stamp != NO_STAMP:
                    if stamp < self._last_stamp and (stamp[0] + 1, stamp[1]) < self._last_stamp:
                        self.restarts += 1
                        converter.reset()
                    self._last_stamp = stamp
                angles = converter.from_floats(x, y, z, w)
                self.last = reading = _new_tuple(Reading, (stamp, angles, view, data, converter))
                self.converted += 1
                self._sink(reading)
        except DropError as drop:
            self.dropped[drop.cause] += 1

    def describe_drops(self, cause: Cause) -> str:
        """Say how many samples were dropped for a cause, and what to do."""
        return cause.describe(self.dropped[cause], self.samples)

    def describe_off_length(self) -> str:
        """Say how many quaternions were not of unit length."""
        return (
            f'the length of the quaternion is off by over 1% ({self.off_length:,} of '
            f'{self.samples:,} messages). These are converted all the same; check the source.')

    def describe_restarts(self) -> str:
        """Say how often a `continuous` series was broken."""
        return f'the stamps jumped back, so the continuous angles restarted ({self.restarts:,}x).'

    def doubts(self) -> list[str]:
        """Return the signs that the settings do not fit the input, though it converts."""
        found = []
        if self.last and self.last.view.frame.lower().endswith('_ned'):
            if self.settings.axes == AUTO and self.converter.settings.axes != 'ned':
                found.append(
                    f'frame {self.last.view.frame} looks like NED, but axes was left at its '
                    'default, enu. Set axes to ned, or to enu to silence this.')
        if self.reader and self.settings.child_frame and not self.reader.layout.is_tf:
            found.append(f'child_frame has no effect on {self.reader.layout.schema.name}.')
        return found


def _fault(*q: float) -> Cause | None:
    if not all(map(math.isfinite, q)):
        return Cause.NOT_FINITE
    return None if any(q) else Cause.ZERO


def _finite(values: Sequence[float] | Floats) -> Triple | None:
    x, y, z = values
    return (x, y, z) if all(map(math.isfinite, values)) else None
