"""The sources that use TF: a chain of transforms, and a sensor's mount in a body."""

from collections.abc import Iterator, Sequence
from operator import itemgetter

from quat_euler_node.frames.buffer import SECOND, Transform
from quat_euler_node.frames.chain import Chain, Mount
from quat_euler_node.frames.listener import TransformListener
from quat_euler_node.messages.layout import Layout, View
from quat_euler_node.messages.schema import Struct
from quat_euler_node.monitors.monitor import Context, RecentEvent
from quat_euler_node.pipeline.pipeline import Pipeline
from quat_euler_node.pipeline.sources import Source, Take
from quat_euler_node.problems import Code, Problem, State
from quat_euler_node.settings import Settings

# What a chain's samples count as.
_CHAIN_TYPE = Struct('a chain of transforms', dict.fromkeys('xyzw', 'float64'))


class _TfSource(Source):
    """A source for some of whose samples TF may have no answer."""

    def __init__(self, settings: Settings, pipeline: Pipeline) -> None:
        super().__init__(settings)
        self._pipeline = pipeline
        self._expected: int | None = None  # those at the start, which every robot has
        self._event = RecentEvent(RecentEvent.SHORT)
        self._is_finished = False

    def finish(self) -> None:
        """Count those at the start too, in a summary."""
        self._expected, self._is_finished = 0, True

    def _report_unanswered(self, context: Context, reason: str = '') -> Iterator[Problem]:
        counts, count = self._pipeline.counts, self.unanswered
        if not counts.converted:
            return
        if self._expected is None:
            self._expected = count
        if count <= self._expected:
            return
        text = f'TF had no answer for {count:,} of {counts.samples + count:,} samples{reason}.'
        silence = self._is_finished and self.explain_silence()
        if silence:
            text = f'{text} {silence.text}'
        state = State.OK
        if self._event.is_recent(count, context.wall):
            state = State.DROPPING
        yield Problem(Code.TF_UNANSWERED, state, text, count)


class ChainSource(_TfSource):
    """child_frame in parent_frame, at each stamp of the chain's trigger link."""

    def __init__(
        self, settings: Settings, pipeline: Pipeline, take: Take, listener: TransformListener,
    ) -> None:
        """Hand each orientation to `take`, which leads to the pipeline."""
        super().__init__(settings, pipeline)
        self._take = take
        self._view = View(
            settings.parent_frame, itemgetter(0), itemgetter(1), settings.child_frame,
            position=itemgetter(2))
        pipeline.set_layout(Layout(_CHAIN_TYPE, Settings()))
        self._chain = Chain(
            listener, settings.parent_frame, settings.child_frame, self._answer, self._drop)

    @property
    def is_static(self) -> bool:
        """Whether all its links are static."""
        return self._chain.is_static

    @property
    def unanswered(self) -> int:
        """How many stamps could never be answered."""
        return self._chain.unanswered

    def finish(self) -> None:
        """Stop waiting for the links."""
        super().finish()
        self._chain.give_up()

    def explain_silence(self) -> Problem | None:
        """Return which link or frame is at fault."""
        return self._chain.explain_silence()

    def problems(self, context: Context) -> Iterator[Problem]:
        """Yield what is wrong with the links."""
        yield from self._chain.problems()
        reason = ''
        if self._chain.lacking:
            reason = f': {self._chain.lacking} had no transform for their time'
        yield from self._report_unanswered(context, reason)

    def _answer(self, stamp: int, transform: Transform) -> None:
        self._take(self._view, (divmod(stamp, SECOND), transform.rotation, transform.position))

    def _drop(self, code: Code, child: str | None) -> None:
        advice = ''
        if child:
            advice = f'See the publisher of {child}.'
        self._pipeline.drop(code, advice)


class MountSource(_TfSource):
    """Lets another source's samples through once static TF gives their mount in body_frame."""

    def __init__(
        self, settings: Settings, pipeline: Pipeline, listener: TransformListener,
    ) -> None:
        """Start with no mount."""
        super().__init__(settings, pipeline)
        self._mount = Mount(listener, settings.body_frame, self._forget)
        self._sensor: str | None = None  # the frame whose mount the calibration has
        self._held: tuple[View, Sequence[object]] | None = None  # the last sample, if unmounted
        self._unanswered = 0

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
            self._held = view, data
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
        """Return why the mount is not known."""
        return self._mount.explain_silence()

    def problems(self, context: Context) -> Iterator[Problem]:
        """Yield that samples have no mount."""
        # Silence is no fault of a latched input, so nothing else would ask why.
        reason = context.is_latched and self.explain_silence()
        if reason:
            yield reason
        else:
            yield from self._report_unanswered(context)

    def _look_up(self, sensor: str) -> bool:
        """Give the calibration this frame's mount. Return whether TF has it."""
        rotation = self._mount.of(sensor)
        if rotation is None:
            self._sensor = None
            return False
        self._sensor = sensor
        self._pipeline.calibration.set_mount(rotation)
        return True

    def _forget(self) -> None:
        self._sensor = None
