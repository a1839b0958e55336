"""The sources that use TF: a chain of transforms, and a sensor's mount in a body."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from operator import itemgetter

from quat_euler_node.frames import diagnosis
from quat_euler_node.frames.chain import Chain, ChainState
from quat_euler_node.frames.listener import TransformListener
from quat_euler_node.frames.mount import Mount
from quat_euler_node.frames.transform import Transform
from quat_euler_node.frames.validation import InvalidTransforms
from quat_euler_node.messages.layout import Layout, View
from quat_euler_node.messages.sample import to_stamp
from quat_euler_node.messages.schema import Struct
from quat_euler_node.monitors.arrivals import DEFAULT_MAX_AGE
from quat_euler_node.monitors.counts import DROPS
from quat_euler_node.monitors.monitor import Context, RecentEvent
from quat_euler_node.pipeline.pipeline import Pipeline
from quat_euler_node.pipeline.sources import Source, Take
from quat_euler_node.problems import Code, Problem, State
from quat_euler_node.settings import AUTO, NONE, Settings

# What a chain's samples count as.
_CHAIN_TYPE = Struct('a chain of transforms', dict.fromkeys('xyzw', 'float64'))

# A link is the cause of late samples if they wait for it for this share of max_age, and for at
# least this many seconds. Arrivals on TF are timed only to the node's tick.
_DELAY_SHARE, _MIN_DELAY = 0.8, 0.3

# These reasons for silence end by themselves, with the link's next transform.
_PASSING = Code.LATE, Code.NO_SAMPLE_YET


class _TfSource(Source):
    """A source for some of whose samples TF may have no answer."""

    def __init__(
        self, settings: Settings, pipeline: Pipeline, listener: TransformListener,
    ) -> None:
        super().__init__(settings)
        self._pipeline, self._listener = pipeline, listener
        self._expected: int | None = None  # unanswered at the start, as on every robot
        self._unanswered_event = RecentEvent(RecentEvent.SHORT)
        self._invalid_counts: Counter[str] = Counter()  # by child frame
        self._invalid_event = RecentEvent(RecentEvent.SHORT)
        self._is_finished = False

    def finish(self) -> None:
        """Count those at the start too, in a summary."""
        self._expected, self._is_finished = 0, True

    def values(self) -> Mapping[str, object]:
        """Return how many transforms between its frames were invalid."""
        return {'invalid transforms': self._invalid_counts.total()}

    def _count_invalid(self, target: str, source: str) -> Iterable[InvalidTransforms]:
        """Bring the count up to date, and return what is invalid between two frames."""
        invalid = diagnosis.invalid_between(self._listener, target, source)
        for child, record in invalid.items():
            self._invalid_counts[child] = record.count
        return invalid.values()

    def _report_invalid(
        self, records: Iterable[InvalidTransforms], context: Context,
    ) -> Iterator[Problem]:
        is_recent = self._invalid_event.is_recent(self._invalid_counts.total(), context.wall)
        for record in records:
            state = State.OK
            if record.is_static and record.is_current:  # an earlier transform is still in use
                state = State.DOUBTFUL
            elif is_recent:
                state = State.DROPPING
            text = f'{record.describe()} It came {record.count:,} times.'
            if record.count == 1:
                text = record.describe()
            yield Problem(Code.TF_INVALID_TRANSFORM, state, text, record.count)

    def _report_unanswered(self, context: Context, reason: str = '') -> Iterator[Problem]:
        counts, count = self._pipeline.counts, self.unanswered
        if not counts.converted:
            return
        if self._expected is None:
            self._expected = count
        if count <= self._expected:
            return
        text = f'TF had no answer for {count:,} of {counts.samples + count:,} samples{reason}.'
        if self._is_finished:
            silence = self.explain_silence()
            if silence and silence.code not in _PASSING:
                text = f'{text} {silence.text}'
        state = State.OK
        if self._unanswered_event.is_recent(count, context.wall):
            state = State.DROPPING
        yield Problem(Code.TF_UNANSWERED, state, text, count)


class ChainSource(_TfSource):
    """child_frame in parent_frame, at each stamp of the chain's trigger link."""

    def __init__(
        self, settings: Settings, pipeline: Pipeline, take: Take, listener: TransformListener,
    ) -> None:
        """Hand each orientation to `take`, which leads to the pipeline."""
        super().__init__(settings, pipeline, listener)
        self._take = take
        self._view = View(
            settings.parent_frame, itemgetter(0), itemgetter(1), settings.child_frame,
            position=itemgetter(2), child_frame=settings.child_frame)
        self._stray_event = RecentEvent(RecentEvent.SHORT)
        pipeline.set_layout(Layout(_CHAIN_TYPE, Settings()))
        pipeline.finds_restarts = False  # the chain can tell a restart from a late transform
        self._chain = Chain(
            listener, settings.parent_frame, settings.child_frame, self._answer, self._drop,
            pipeline.restart)

    @property
    def is_static(self) -> bool:
        """Whether all its links are static."""
        return self._chain.state is ChainState.STATIC

    @property
    def unanswered(self) -> int:
        """How many stamps could never be answered."""
        return self._chain.unanswered

    def finish(self) -> None:
        """Stop waiting for the links."""
        super().finish()
        self._chain.finish()

    def explain_silence(self) -> Problem | None:
        """Return which link or frame is at fault, in the state that max_age asks for."""
        problem, max_age = self._chain.explain_silence(), self.settings.max_age
        if problem is None:
            return None
        if max_age == NONE and problem.state is State.STALE:  # a tag may be out of sight
            return replace(problem, state=State.WAITING)
        if max_age not in (AUTO, NONE) and problem.code in _PASSING and self._chain.has_answered:
            return replace(problem, state=State.STALE)
        return problem

    def explain_delay(self) -> str:
        """Name the link that holds the chain back, if one does."""
        max_age, wait = self.settings.max_age, self._chain.longest_wait
        if isinstance(max_age, str):
            max_age = DEFAULT_MAX_AGE
        if wait.link is None or wait.seconds < max(_DELAY_SHARE * max_age, _MIN_DELAY):
            return ''
        return (
            f'{wait.link} holds the chain back, because each sample waits for its next transform. '
            'Publish that link more often, and check its stamps.')

    def problems(self, context: Context) -> Iterator[Problem]:
        """Yield what is wrong with the links."""
        chain = self._chain
        yield from chain.doubts()
        yield from self._report_invalid([
            record for record in self._count_invalid(*chain.frames)
            if record.is_static or record.code not in DROPS], context)  # the others are drops
        yield from self._report_stamps(context)
        # In these cases no silence is noticed, so nothing else would ask why there are no answers.
        if (self.settings.max_age == NONE or chain.is_unstamped) and chain.is_triggered:
            blocked = self.explain_silence()
            if blocked and blocked.code not in _PASSING:
                yield blocked
        reason = ''
        if chain.lacking:
            reason = f': {chain.lacking} had no transform for their time'
        yield from self._report_unanswered(context, reason)

    def _report_stamps(self, context: Context) -> Iterator[Problem]:
        """Yield the links whose transforms are not used because of their stamps."""
        links = [link for link in self._chain.links if link.is_dynamic]
        now = self._listener.clock()
        state = State.OK
        if self._stray_event.is_recent(sum(link.history.strays for link in links), context.wall):
            state = State.DROPPING
        for link in links:
            history = link.history
            if history.strays:
                yield Problem(Code.TF_STAMPS, state, (
                    f'Transforms of {link} were ignored ({history.strays:,} so far), because '
                    'their stamps are far from those of the others. Check the clock of its '
                    'publisher, and whether there is a second one.'), history.strays)
            had_one_stamp = self._is_finished and len(history.stamps) == 1
            if had_one_stamp or diagnosis.has_stopped(link, now, link is self._chain.trigger):
                stuck = diagnosis.stuck_stamp(link, State.DROPPING)
                if stuck:
                    yield stuck

    def _answer(self, stamp: int, transform: Transform) -> None:
        self._take(self._view, (to_stamp(stamp), transform.rotation, transform.translation))

    def _drop(self, code: Code, child: str | None) -> None:
        if code not in DROPS:
            return
        advice = ''
        if child in self._listener.invalid:
            advice = f'Fix the publisher of {self._listener.invalid[child].link}.'
        self._pipeline.drop(code, advice)


class MountSource(_TfSource):
    """Lets another source's samples through once static TF gives their mount in body_frame."""

    def __init__(
        self, settings: Settings, pipeline: Pipeline, listener: TransformListener,
    ) -> None:
        """Start with no mount."""
        super().__init__(settings, pipeline, listener)
        self._mount = Mount(listener, settings.body_frame, self._forget)
        self._sensor: str | None = None  # the frame whose mount the calibration has
        self._held: tuple[View, Sequence[object]] | None = None  # the last sample, if unmounted
        self._unanswered = 0
        self._unmounted = ''  # the frame of the last sample that had no mount

    @property
    def is_waiting(self) -> bool:
        """Whether the last sample had no mount."""
        return self._held is not None

    @property
    def unanswered(self) -> int:
        """How many samples had no mount."""
        return self._unanswered

    def take(self, view: View, data: Sequence[object]) -> None:
        """Hand on one orientation, or hold it back."""
        if view.sensor == self._sensor or self._look_up(view.sensor):
            self._held = None
            self._pipeline.take(view, data)
        else:
            self._held, self._unmounted = (view, data), view.sensor
            self._unanswered += 1

    def refresh(self) -> None:
        """Follow TF for a latched input, whose sample does not come again."""
        last = self._pipeline.last
        if self._held:
            self._unanswered -= 1
            self.take(*self._held)
        elif last and self._sensor is None:
            self._look_up(last.view.sensor)

    def explain_silence(self) -> Problem | None:
        """Return why the last sample's mount is not known."""
        if self._held is None:
            return None
        return self._mount.explain_missing(self._unmounted)

    def problems(self, context: Context) -> Iterator[Problem]:
        """Yield what is wrong with the mount, and that samples have none."""
        mount = self._mount
        yield from mount.doubts()
        if mount.sensor:
            yield from self._report_invalid(self._count_invalid(mount.body, mount.sensor), context)
        # Silence is no fault of these inputs, so nothing else would ask why there is no sample.
        if context.is_latched or self.settings.max_age == NONE:
            missing = self.explain_silence()
            if missing:
                yield missing
                return
        reason = ''
        if self._unmounted:
            reason = f': {self._unmounted} had no mount in {mount.body}'
        yield from self._report_unanswered(context, reason)

    def _look_up(self, sensor: str) -> bool:
        """Give the calibration this frame's mount. Return whether TF has it."""
        rotation = self._mount.lookup(sensor)
        if rotation is None:
            self._sensor = None
            return False
        self._sensor = sensor
        self._pipeline.calibration.set_mount(rotation)
        return True

    def _forget(self) -> None:
        self._sensor = None
