"""Read, check, convert, hand on."""

from collections import Counter
from collections.abc import Callable, Iterator
from operator import itemgetter

from quat_euler_node.checks.watch import Doubt, Watch, doubts_about_meaning
from quat_euler_node.core.conventions import CODES
from quat_euler_node.core.quaternions import LENGTH_TOLERANCE, Quadruple, rescaled
from quat_euler_node.frames.chain import Chain, Mount
from quat_euler_node.frames.feed import Feed
from quat_euler_node.frames.tree import SECOND, Pose
from quat_euler_node.messages import px4
from quat_euler_node.messages.drops import Cause, DropError, Hindrance, Obstacle, fault_of
from quat_euler_node.messages.layout import NO_STAMP, Layout, Stamp, View
from quat_euler_node.messages.readers import DeserializingReader
from quat_euler_node.messages.schema import Struct
from quat_euler_node.pipeline.aim import Aim
from quat_euler_node.pipeline.reading import Reading
from quat_euler_node.settings import AUTO, SettingError, Settings

_SHORTEST, _LONGEST = (1 - LENGTH_TOLERANCE) ** 2, (1 + LENGTH_TOLERANCE) ** 2  # squared

# What a chain's samples count as.
_CHAINED = Struct('a chain of transforms', dict.fromkeys('xyzw', 'float64'))

_RESTARTED = 'the stamps jumped back, so the continuous angles restarted.'

_new_tuple = tuple.__new__


class Pipeline:
    """Turn the serialized messages of one input into readings, and count what happens."""

    def __init__(
        self, settings: Settings, sink: Callable[[Reading], None],
        clock: Callable[[], Stamp] = lambda: NO_STAMP, tf: Feed | None = None,
        keeps_evidence: bool = False,
    ) -> None:
        """
        Hand each reading to `sink`.

        :param clock: stamps the messages that have no stamp.
        :param tf: is needed for parent_frame, where it is the input, and for body_frame.
        :param keeps_evidence: whether a verdict on all the samples will be wanted.
        """
        self.aim = Aim(settings)
        self.converter = self.aim.converter
        self.layout: Layout | None = None
        self.watch: Watch | None = None
        self.last: Reading | None = None
        self.converted = 0
        self.dropped: Counter[Cause] = Counter()
        self.off_length = 0
        self.restarts = 0  # how often the stamps jumped back by over a second
        self._sink, self._clock, self._keeps_evidence = sink, clock, keeps_evidence
        self._views: Callable[[bytes], list[View]] = lambda _: []
        self._view: View | None = None  # the one that the mount and the watch are prepared for
        self._sensor: str | None = None
        self._last_stamp = NO_STAMP
        self._before = (NO_STAMP, (0.0, 0.0, 0.0, 1.0)) if settings.rates_from != 'gyro' else None
        self._wants_tare = settings.tare
        self._flagged: set[tuple[float, ...]] = set()  # two quaternions that were said to be none
        self._unmounted = 0
        self._held: tuple[View, object] | None = None  # the last of those
        self.mount: Mount | None = None
        self.chain: Chain | None = None
        if tf and settings.body_frame:
            self.mount = Mount(tf, settings.body_frame, self._forget_mount)
        if tf and settings.parent_frame:
            self._follow(tf)

    @property
    def settings(self) -> Settings:
        """The settings as they were given."""
        return self.aim.settings

    @property
    def samples(self) -> int:
        """How many samples came, valid or not."""
        return self.converted + self.dropped.total()

    @property
    def unanswered(self) -> int:
        """How many samples TF had no answer for."""
        return self._unmounted + (self.chain.unanswered if self.chain else 0)

    def attach(self, reader: DeserializingReader) -> None:
        """Take the messages that follow to be of this reader's type."""
        self._views = reader.views
        self._expect(reader.layout)

    def configure(self, settings: Settings) -> None:
        """Convert the samples that follow with another mount or heading offset."""
        self.aim.settings = settings
        self.aim.apply()

    def tare(self) -> None:
        """
        Make the last sample's heading read the heading offset, from the next sample on.

        :raise SettingError: if there is no heading.
        """
        if self.settings.convention in CODES:
            raise SettingError(f'convention {self.settings.convention} has no heading')
        if not self.last:
            raise SettingError('no sample has come')
        self.aim.tare(self.last.view.quaternion(self.last.data))

    def feed(self, data: bytes) -> None:
        """Process one serialized message."""
        try:
            for view in self._views(data):
                self._take(view, data)
        except DropError as drop:
            self.dropped[drop.cause] += 1

    def retry(self) -> None:
        """Try again the last sample that came before its mount, unless a later one has passed."""
        if self._held:
            self._unmounted -= 1
            self._take(*self._held)

    def review(self, now: float, may_stand_still: bool = False) -> list[Doubt]:
        """Return why the angles are probably wrong, at a time in seconds. Call it each second."""
        if not (self.watch and self.last):
            return []
        stamp = NO_STAMP if may_stand_still else self.last.stamp
        return [
            *self.watch.review(now, stamp, self.converted),
            *self._doubts_about_meaning(),
            *(Doubt(text, text) for text in (self.chain.doubts() if self.chain else ()))]

    def obstacle(self) -> Obstacle | None:
        """Return why messages give no sample, should they give none."""
        layout = self.layout
        if self.chain and (obstacle := self.chain.obstacle()):
            return obstacle
        if layout and layout.frames_seen and layout.child_frame not in layout.frames_seen - {''}:
            return Obstacle(Hindrance.WRONG, layout.describe_frames())
        return self.mount.obstacle() if self.mount else None

    def describe_drops(self, cause: Cause) -> str:
        """Say how many samples were dropped for a cause, and what to do."""
        spoilt = self.chain and self.chain.spoilt
        advice = f'See the publisher of {spoilt}.' if spoilt else ''
        text = cause.describe(self.dropped[cause], self.samples, advice)
        if cause is Cause.NO_ORIENTATION and len(self._flagged) > 1:
            text += ' Yet the quaternion moves; to convert it, set ignore_covariance_flag.'
        return text

    def describe_unanswered(self) -> str:
        """Say how many samples TF had no answer for."""
        total = self.samples + self.unanswered
        link = self.chain and self.chain.lacking
        why = f': {link} had no transform for their time' if link else ''
        return f'TF had no answer for {self.unanswered:,} of {total:,} samples{why}.'

    def remarks(self) -> Iterator[tuple[str, str]]:
        """Yield the subject and the text of what is worth a warning, and is no doubt."""
        layout, settings = self.layout, self.settings
        if self.off_length:
            yield 'length', (
                f'the length of the quaternion is off by over 1% ({self.off_length:,} of '
                f'{self.samples:,} messages). These are converted all the same; check the source.')
        if not self.watch:  # which would have these as doubts
            yield from self._doubts_about_meaning()
            if self.restarts and settings.wrap == 'continuous':
                yield 'restarts', _RESTARTED
        if not layout:
            return
        for name, is_idle, advice in (
            ('child_frame', settings.child_frame and not (layout.is_tf or self.chain), ''),
            ('field', settings.field and self.chain, ''),
            ('order', settings.order != AUTO and not layout.is_array,
             ' For fields named x, y, z and w, set fields_hold.'),
            ('fields_hold', settings.fields_hold not in ('xyzw', layout.holds),
             ' For an array, set order.'),
        ):
            if is_idle:
                yield name, f'{name} has no effect on {layout.schema.name}.{advice}'
        if self.last and settings.axes == AUTO and (reference := self.last.view.reference):
            if px4.is_reference_unknown(layout.schema, reference(self.last.data)[0]):
                yield 'north', 'pose_frame is unknown, so heading need not count from north.'
        if self.last and self._before and self.last.stamp == NO_STAMP:
            yield 'rates_from', 'the stamps are zero, so rates_from can give no rates.'

    def _doubts_about_meaning(self) -> list[Doubt]:
        if not (self.layout and self.last):
            return []
        return doubts_about_meaning(self.layout, self.settings, self.last.view, self.last.data)

    def _expect(self, layout: Layout) -> None:
        if layout is not self.layout:
            self.layout, self._view = layout, None
            self.aim.default_axes = layout.default_axes
            self.aim.apply()
            if self.settings.check:
                self.watch = Watch(
                    layout, self.settings, self.aim.axes, self._clock, self._keeps_evidence)

    def _follow(self, tf: Feed) -> None:
        child, parent = self.settings.child_frame, self.settings.parent_frame
        view = View(parent, itemgetter(0), itemgetter(1), child, position=itemgetter(2))

        def take(stamp: int, pose: Pose) -> None:
            self._take(view, (divmod(stamp, SECOND), pose.rotation, pose.position))

        self._expect(Layout(_CHAINED, Settings()))
        self.chain = Chain(tf, child, parent, take, lambda cause: self.dropped.update([cause]))

    def _take(self, view: View, data: object) -> None:
        q: Quadruple = view.quaternion(data)
        x, y, z, w = q
        if view.orientation_flag and view.orientation_flag(data)[0] == -1.0:
            self.dropped[Cause.NO_ORIENTATION] += 1
            if len(self._flagged) < 2 and not fault_of(*q):
                self._flagged.add(q)
            return
        stamp: Stamp = view.stamp(data) if view.stamp else self._clock()
        if not _SHORTEST <= x * x + y * y + z * z + w * w <= _LONGEST:
            if cause := fault_of(*q):
                self.dropped[cause] += 1
                return
            self.off_length += 1
            q = rescaled(*q)
        if view is not self._view:
            if not self._prepare(view):
                self._unmounted, self._held = self._unmounted + 1, (view, data)
                return
            self._held = None
            if self._wants_tare:
                self._wants_tare = False
                self.aim.tare(q)

        if stamp != NO_STAMP:
            if stamp < self._last_stamp and (stamp[0] + 1, stamp[1]) < self._last_stamp:
                self._restart()
            self._last_stamp = stamp
        converter, before = self.converter, self._before
        if before:
            self._before = stamp, q
        angles = converter.from_floats(x, y, z, w)
        self.last = reading = _new_tuple(Reading, (stamp, angles, view, data, converter, before))
        self.converted += 1
        self._sink(reading)
        if self.watch:
            self.watch.see(stamp, q, view, data)

    def _prepare(self, view: View) -> bool:
        """Get ready for samples with this view's frames. Return whether they can be converted."""
        if self.mount and view.sensor != self._sensor:
            if not (rotation := self.mount.of(view.sensor)):
                self._forget_mount()
                return False
            self._sensor = view.sensor
            if rotation != self.aim.mount:
                self.aim.mount = rotation
                self.aim.apply()
        if self.watch:
            self.watch.see_frame(view.frame)
        self._view = view
        return True

    def _forget_mount(self) -> None:
        self._view = self._sensor = None

    def _restart(self) -> None:
        self.restarts += 1
        self.converter.reset()
        if self.watch:
            self.watch.restart()
            if self.settings.wrap == 'continuous':
                self.watch.note('restarts', _RESTARTED)
