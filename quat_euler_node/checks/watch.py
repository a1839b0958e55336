"""All the reasons to doubt the angles of an input that converts."""

from collections.abc import Callable
import math
from typing import NamedTuple

from quat_euler_node.checks.judging import Subject
from quat_euler_node.checks.motion import Motion
from quat_euler_node.checks.readings import UPS
from quat_euler_node.checks.windows import STEP
from quat_euler_node.core import alternation
from quat_euler_node.core.axes import axes_named
from quat_euler_node.core.quaternions import Quadruple
from quat_euler_node.messages import px4
from quat_euler_node.messages.layout import NO_STAMP, Layout, Stamp, View
from quat_euler_node.messages.schema import Getter
from quat_euler_node.settings import AUTO, Settings

# Seconds for which an event stays a doubt, and for which a stamp may stand still.
HOLD, _STANDING = 5.0, 2.0

_NOTHING = 0.0, 0.0, 0.0
_STEP = round(STEP * 1e9)


class Doubt(NamedTuple):
    """What is doubted, in a word or two that stay the same while it lasts, and why."""

    subject: str
    text: str


class Watch:
    """Look at each sample cheaply, and now and then at what they add up to."""

    def __init__(
        self, layout: Layout, settings: Settings, axes: str, clock: Callable[[], Stamp],
        keeps_all: bool = False,
    ) -> None:
        """Watch one type, as these settings read it. `clock` times samples with a zero stamp."""
        self._layout, self._settings, self._clock = layout, settings, clock
        world = axes_named(axes).letters[:3]
        x, y, z = ((letter == 'u') - (letter == 'd') for letter in world)
        self.motion = Motion(Subject(
            layout.holds, settings.inverse, [*UPS.values()].index((x, y, z)), layout.is_array,
            settings.rates_from == 'gyro'), 'acceleration' in layout.roles, keeps_all)
        self.has_motion = bool({'angular_velocity', 'acceleration'} & layout.roles.keys())
        self._due = NO_STAMP
        self._rivals = alternation.Alternation()
        self._frame: str | None = None
        self._events: dict[str, tuple[str, float | None]] = {}  # each one's text, and when it was
        self._standing = NO_STAMP, 0, 0.0  # a stamp, and the count and the time when it was new

    def expect(self, publishers: int | None) -> None:
        """Say how many publish on the topic, or None if that tells nothing."""
        sizes = alternation.SEVERAL if publishers else alternation.UNKNOWN
        self._rivals.least, self._rivals.most = (math.inf, 0) if publishers == 1 else sizes

    def see(self, stamp: Stamp, q: Quadruple, view: View, data: object) -> None:
        """Look at a valid sample, whose quaternion has a length of about 1."""
        self._rivals.see(q)
        if self.has_motion:
            if stamp == NO_STAMP:
                stamp, self.motion.is_well_timed = self._clock(), False
            if stamp >= self._due:
                seconds, nanoseconds = stamp
                carry, due = divmod(nanoseconds + _STEP, 1_000_000_000)
                self._due = seconds + carry, due
                self.motion.add((
                    seconds + nanoseconds / 1e9, *q,
                    *_vector(view.angular_velocity, view.velocity_flag, data),
                    *_vector(view.acceleration, view.acceleration_flag, data)))

    def see_frame(self, frame: str) -> None:
        """Look at the frame of the samples that follow."""
        frame = frame.lstrip('/')
        if self._frame not in (None, frame):
            self.note('frame', (
                f'The frame changes, from {self._frame or "(none)"} to {frame or "(none)"}: two '
                'publishers, or two parents of one child, may share the topic. Stop one.'))
        self._frame = frame

    def restart(self) -> None:
        """Take note that the stamps jumped back."""
        self._due = NO_STAMP
        self.motion.interrupt()

    def note(self, subject: str, text: str) -> None:
        """Doubt the angles for a while."""
        self._events[subject] = text, None

    def review(self, now: float, stamp: Stamp, count: int) -> list[Doubt]:
        """
        Return the doubts that hold at a time in seconds.

        :param stamp: the last sample's, or NO_STAMP if it has reason to stand still.
        :param count: of the samples so far.
        """
        old_stamp, old_count, since = self._standing
        if stamp != old_stamp or stamp == NO_STAMP:
            self._standing = stamp, count, now
            self._events.pop('stamp', None)
        elif now - since > _STANDING and count > old_count + 2:
            self._events['stamp'] = (
                'The stamp stands still while samples come, so they may be old ones. Check the '
                'driver, and its clock.'), now

        events = self._events.items()
        timed = ((key, text, now if at is None else at) for key, (text, at) in events)
        self._events = {key: (text, at) for key, text, at in timed if abs(now - at) < HOLD}
        doubts = [Doubt(subject, text) for subject, (text, _) in self._events.items()]
        if degrees := self._rivals.review(now):
            doubts.append(Doubt('rivals', (
                f'The samples alternate between orientations {degrees:.0f}° apart, as from two '
                'publishers that disagree. Stop or remap one.')))
        if alarm := self.motion.alarm:
            kinds = ' '.join(finding.kind for finding in alarm.findings)
            doubts.append(Doubt(f'motion {kinds}', alarm.describe()))
        return doubts


def doubts_about_meaning(
    layout: Layout, settings: Settings, view: View, data: object,
) -> list[Doubt]:
    """Return the signs, in one sample, that its world is not the one that the settings assume."""
    doubts, frame = [], view.frame.lower()
    if frame.rpartition('/')[2] in ('earth', 'ecef'):
        doubts.append(Doubt('earth', (
            f"Frame {view.frame} is fixed to the Earth's centre and is not level, so these angles "
            'mean nothing in it. Choose a topic, or a parent_frame, in a frame such as map.')))
    if settings.axes == AUTO:
        if frame.endswith('_ned') and layout.default_axes != 'ned':
            doubts.append(Doubt('ned', (
                f'frame {view.frame} looks like NED, but axes was left at its default, enu. Set '
                'axes to ned, or to enu to silence this.')))
        reference = view.reference(data)[0] if view.reference else None
        if why := px4.why_not_from_north(layout.schema, reference):
            doubts.append(Doubt('north', (
                f'Heading does not count from north: {why}. Set axes to ned to accept that.')))
    return doubts


def _vector(get: Getter | None, flag: Getter | None, data: object) -> tuple[float, ...]:
    return get(data) if get and not (flag and flag(data)[0] == -1) else _NOTHING
