"""The source for `relative_to`: one input's rotation as seen from another's."""

from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import replace
import math
from operator import itemgetter
from typing import NamedTuple, Protocol

from quat_euler_node.converter import Converter
from quat_euler_node.core.quaternions import Components, Triple, conjugate, multiply, normalized
from quat_euler_node.frames.buffer import SECOND
from quat_euler_node.frames.history import MAX_DISORDER
from quat_euler_node.frames.time_cache import CACHE_TIME, MAX_TRANSFORMS, TimeCache
from quat_euler_node.frames.transform import Transform
from quat_euler_node.messages.layout import View
from quat_euler_node.messages.sample import Sample, to_stamp
from quat_euler_node.monitors.age import OTHER_CLOCK
from quat_euler_node.monitors.arrivals import DEFAULT_MAX_AGE, GROUP_SECONDS, TIMEOUT_PERIODS
from quat_euler_node.monitors.monitor import Context, RecentEvent
from quat_euler_node.pipeline.pipeline import Pipeline
from quat_euler_node.pipeline.sources import Source
from quat_euler_node.problems import Code, Problem, State, worst_state
from quat_euler_node.settings import AUTO, NONE

# Seconds after which a latched reference is taken to keep its value, and is not waited for.
_HOLD = 1.0

# The most samples that are answered at once, if the others can be answered later. It is fewer for
# each of the input's own messages, which may come fast.
_BURST, _OWN_BURST = 10, 2


class ReferenceInput(Protocol):
    """What is needed of the input that another is relative to."""

    pipeline: Pipeline
    own_problems: list[Problem]
    is_held: bool

    def reset(self) -> None:
        """Accept the present heading."""


class _Reading(NamedTuple):
    """What is kept of a sample, without the memory of its message."""

    stamp: int  # in nanoseconds
    arrival: float
    quaternion: Components  # as it was sent, so that a later tare or mount applies to it
    frame: str

    @classmethod
    def of(cls, sample: Sample) -> '_Reading':
        stamp = sample.stamp[0] * SECOND + sample.stamp[1]
        return cls(stamp, sample.arrival, normalized(sample.quaternion), sample.view.frame)

    def shares_clock(self, other: '_Reading') -> bool:
        difference = (self.stamp - other.stamp) / SECOND - (self.arrival - other.arrival)
        return bool(self.stamp and other.stamp) and abs(difference) <= OTHER_CLOCK


class RelativeSource(Source):
    """Holds each sample of a pipeline until the reference can be interpolated at its stamp."""

    def __init__(
        self, pipeline: Pipeline, sink: Callable[[Sample], None], name: str,
        reference: ReferenceInput,
        reference_name: str, owns_reference: bool,
    ) -> None:
        """Hand each result to `sink`. A reference that is no source of its own is owned."""
        super().__init__(pipeline.calibration.settings)
        settings, convention = self.settings, pipeline.calibration.converter.geometry.convention
        self.converter: Converter[Triple] = Converter(
            settings.convention, degrees=settings.degrees,
            wrap=settings.wrap.replace(AUTO, 'signed'), pole_margin_deg=settings.pole_margin_deg,
            heading_offset_deg=convention.signs[0] * convention.zero_deg)  # north becomes the nose
        self.last: Sample | None = None
        self.on_backlog: Callable[[], None] | None = None  # asks for a call of `answer` soon
        self._pipeline, self._sink, self._name = pipeline, sink, name
        self._reference, self._reference_name = reference, reference_name
        self._owns_reference = owns_reference
        self._history = TimeCache()  # of the reference
        self._latest: _Reading | None = None
        self._waiting: deque[_Reading] = deque()
        self._waiting_since = math.inf  # the arrival of the first sample after the last answer
        self._pair: tuple[Components, Components] | None = None  # of the last answer, as sent
        self._view = View('', None, itemgetter(0))
        self._unanswered = self._expected = 0  # some are unanswered at the start on every robot
        self._unanswered_event = RecentEvent(RecentEvent.SHORT)
        self._shares_clock = True

        def take_reference(sample: Sample) -> None:
            others(sample)  # the reference's own angles come first
            with pipeline.guard:
                self._add_reference(_Reading.of(sample))
                self._answer_some()

        others, reference.pipeline.sink = reference.pipeline.sink, take_reference
        pipeline.sink, pipeline.wants_tare = self._take, False  # a tare needs both

    @property
    def unanswered(self) -> int:
        """How many samples the reference had no orientation for."""
        return self._unanswered

    def answer(self) -> Iterator[None]:
        """Hand on the samples that need not wait any longer. Yield after each."""
        waiting = self._waiting
        while waiting and self._latest:
            reading, latest = waiting[0], self._latest
            self._shares_clock = reading.shares_clock(latest)
            is_held = self._reference.is_held and self._pipeline.now() - latest.arrival > _HOLD
            found: Transform | None = None
            if self._shares_clock and reading.stamp <= self._history.stamps[-1]:
                found = self._history.get(reading.stamp)
            elif self._shares_clock and not is_held:
                return
            elif len(waiting) == 1 or reading.arrival > latest.arrival - GROUP_SECONDS:
                found = Transform('', latest.quaternion)
            waiting.popleft()
            if found:
                self._hand_on(reading, found.rotation)
            else:
                self._unanswered += 1
            yield

    def catch_up(self) -> None:
        """Give up the samples that have waited too long, and answer those that can be."""
        self._give_up(self._pipeline.now() - CACHE_TIME / SECOND)
        self._answer_some()

    def tare(self) -> None:
        """Turn the input about the vertical, to the reference's heading at the last answer."""
        assert self._pair
        q, reference = self._pair
        self.converter.reset()
        self._pipeline.tare(q, towards=_in_world(self._reference.pipeline, reference))

    def restart(self) -> None:
        """Start the continuous angles afresh."""
        self.converter.reset()

    def reset(self) -> None:
        """Also reset a reference that has no service of its own."""
        if self._owns_reference:
            self._reference.reset()

    def finish(self) -> None:
        """Stop waiting, and count those at the start too, in a summary."""
        self._give_up(math.inf)
        self._expected = 0

    def combine(self, own: list[Problem], context: Context) -> list[Problem]:
        """Return the problems of the result: those of both inputs, each with its name."""
        theirs = [
            problem for problem in self._reference.own_problems
            if problem.code is not Code.NODE_STALLED]
        theirs += self._report_pairing(context, is_explained=worst_state(theirs + own).is_silent)
        return [
            *(_named(problem, f'Input {self._name}') for problem in own),
            *(_named(problem, f'Reference {self._reference_name}') for problem in theirs)]

    def _report_pairing(self, context: Context, is_explained: bool) -> Iterator[Problem]:
        max_age, seconds = self.settings.max_age, context.silence(self._waiting_since, context.now)
        if isinstance(max_age, str):
            max_age = DEFAULT_MAX_AGE
        if self._pipeline.last and not is_explained and (seconds > max_age or not self.last):
            state = State.LATE
            if self.settings.max_age == NONE or not self.last:
                state = State.WAITING
            yield Problem(Code.REFERENCE_BEHIND, state, (
                "It has no orientation for the time of the input's latest samples. Check that it "
                'comes often enough, and that both are stamped by one clock.'))
        if self.last and self._unanswered > self._expected:
            state = State.OK
            if self._unanswered_event.is_recent(self._unanswered, context.wall):
                state = State.DROPPING
            yield Problem(Code.REFERENCE_UNANSWERED, state, (
                f'It had no orientation for the time of {self._unanswered:,} of '
                f'{self._pipeline.counts.converted:,} samples.'), self._unanswered)
        if not self._shares_clock:
            yield Problem(Code.REFERENCE_CLOCK, State.OK, (
                'It has no clock in common with the input, so its latest sample is used. The '
                'angles are then less exact while it turns.'))

    def _take(self, sample: Sample) -> None:
        reading, waiting = _Reading.of(sample), self._waiting
        while waiting and waiting[-1].stamp > reading.stamp + MAX_DISORDER and reading.stamp:
            waiting.pop()  # a stray stamp, or the end of a loop, would block all that follow
            self._unanswered += 1
        if len(waiting) >= MAX_TRANSFORMS:
            waiting.popleft()
            self._unanswered += 1
        waiting.append(reading)
        self._waiting_since = min(self._waiting_since, reading.arrival)
        self._answer_some(_OWN_BURST)

    def _add_reference(self, reading: _Reading) -> None:
        """Keep a sample. Nothing is interpolated across an outage, or a jump of the clock."""
        stamps = self._history.stamps
        if stamps and not -MAX_DISORDER <= reading.stamp - stamps[-1] <= self._longest_gap():
            self._history = TimeCache()
        self._history.insert(reading.stamp, Transform('', reading.quaternion))
        self._latest = reading

    def _longest_gap(self) -> float:
        """Return the most nanoseconds between two samples that the reference's max_age allows."""
        stamps = self._history.stamps
        max_age = self._reference.pipeline.calibration.settings.max_age
        if not isinstance(max_age, str):
            return max_age * SECOND
        if max_age == NONE or len(stamps) < 2:
            return CACHE_TIME
        period = (stamps[-1] - stamps[0]) / (len(stamps) - 1)
        return max(DEFAULT_MAX_AGE * SECOND, TIMEOUT_PERIODS * period)

    def _answer_some(self, most: int = _BURST) -> None:
        for count, _ in enumerate(self.answer(), start=1):
            if count >= most and self._waiting and self.on_backlog:
                self.on_backlog()
                return

    def _give_up(self, arrived_before: float) -> None:
        """Drop old samples, but not a latched input's only one, whose reference may yet come."""
        kept = int(arrived_before < math.inf)
        while len(self._waiting) > kept and self._waiting[0].arrival < arrived_before:
            self._waiting.popleft()
            self._unanswered += 1

    def _hand_on(self, reading: _Reading, reference: Components) -> None:
        self._pair = reading.quaternion, reference
        if self.settings.tare and self._pipeline.calibration.tare_deg is None:
            self.tare()
        x, y, z, w = normalized(multiply(
            conjugate(_in_world(self._reference.pipeline, reference)),
            _in_world(self._pipeline, reading.quaternion)))
        if not self.last:
            self._expected = self._unanswered
        if reading.frame != self._view.frame:
            self._view = replace(self._view, frame=reading.frame)
        self._waiting_since = math.inf
        if self._waiting:
            self._waiting_since = self._waiting[0].arrival
        q, angles = (x, y, z, w), self.converter.from_floats(x, y, z, w)
        self.last = Sample(
            to_stamp(reading.stamp), reading.arrival, q, angles, self._view, (q,), self.converter)
        self._sink(self.last)


def _in_world(pipeline: Pipeline, q: Components) -> Components:
    return pipeline.calibration.converter.geometry.body_rotation(q)


def _named(problem: Problem, whose: str) -> Problem:
    return replace(problem, text=f'{whose}: {problem.text or problem.state.value + "."}')
