"""Signs that more than one source feeds a topic, or that one source flips."""

from collections import Counter, deque
from collections.abc import Hashable, Iterable, Iterator
import math
from typing import NamedTuple

import numpy as np

from quat_euler_node.core.alternation import DEFAULT_MIN_JUMP, Alternation
from quat_euler_node.core.quaternions import Quadruple
from quat_euler_node.messages.batch import Batch
from quat_euler_node.messages.layout import Stamp
from quat_euler_node.monitors.monitor import Context, Monitor, RecentEvent
from quat_euler_node.problems import Code, Problem, State
from quat_euler_node.settings import Settings

# Where several are known to publish, every jump above noise counts.
_MIN_JUMP_OF_SEVERAL = math.radians(3)

_FLIPS = 'as the pose of a small or distant fiducial marker does'

# Duplicates are looked for among this many samples of this many seconds. This many must differ.
_MAX_SAMPLES, _MAX_SECONDS, _MIN_DIFFERENT = 400, 10.0, 8

# The share that must come twice. At the ends of the series, one of each pair is missing.
_MIN_DUPLICATED = 0.7


class _Identity(NamedTuple):
    """What tells one sample from another, without the memory of its message."""

    arrival: float
    stamp: Stamp
    quaternion: Quadruple


class AlternationMonitor(Monitor):
    """Reports samples that jump back and forth between two orientations."""

    def __init__(self, settings: Settings) -> None:
        """Start with nothing seen."""
        super().__init__(settings)
        self._alternation = Alternation()
        self._last: np.ndarray | None = None

    def observe(self, batch: Batch) -> None:
        """Find the jumps, which are few, and look at those."""
        q = batch.quaternions
        if self._last is not None:
            q = np.concatenate([self._last, q])
        self._last = q[-1:].copy()
        cosines = np.abs(np.einsum('ni,ni->n', q[:-1], q[1:]))
        for index in np.flatnonzero(cosines < math.cos(self._alternation.min_jump / 2)):
            self._alternation.see_step(q[index].tolist(), q[index + 1].tolist())

    def problems(self, context: Context) -> Iterator[Problem]:
        """Yield the alternation, with the causes that the number of publishers allows."""
        self._alternation.min_jump, self._alternation.may_spin = DEFAULT_MIN_JUMP, True
        if context.publishers is None:
            cause = (
                f'Either one source flips, {_FLIPS}, or a second source sends on the same topic.')
        elif context.publishers == 1:
            cause = f'The topic has one publisher, so its estimate flips, {_FLIPS}.'
        else:
            cause = (
                f'The topic has {context.publishers} publishers, which may disagree. Stop or '
                'remap all but one.')
            self._alternation.min_jump, self._alternation.may_spin = _MIN_JUMP_OF_SEVERAL, False
        degrees = self._alternation.review(context.wall)
        if degrees:
            yield Problem(Code.ALTERNATING, State.DOUBTFUL, (
                f'The samples alternate between orientations {degrees:.0f}° apart. {cause}'))


class DuplicateMonitor(Monitor):
    """Reports that several publishers send the same samples."""

    def __init__(self, settings: Settings) -> None:
        """Start with nothing seen."""
        super().__init__(settings)
        self._publishers = 0
        self._samples: deque[_Identity] = deque(maxlen=_MAX_SAMPLES)
        self._is_duplicated = False
        self._has_new = False

    def observe(self, batch: Batch) -> None:
        """Keep the latest samples, while there are several publishers."""
        if self._publishers > 1:
            self._samples.extend(
                _Identity(sample.arrival, sample.stamp, sample.quaternion)
                for sample in batch.samples[-_MAX_SAMPLES:])
            while batch.last.arrival - self._samples[0].arrival > _MAX_SECONDS:
                self._samples.popleft()
            self._has_new = True

    def problems(self, context: Context) -> Iterator[Problem]:
        """Yield the duplication."""
        self._publishers = context.publishers or 0
        if self._publishers < 2:
            self._samples.clear()
            self._is_duplicated = False
            return
        if self._has_new:
            # Two copies of one driver may each give the same quaternion a stamp of their own.
            copies = ((sample.stamp, sample.quaternion) for sample in self._samples)
            quaternions = (sample.quaternion for sample in self._samples)
            self._is_duplicated = self._come_twice(copies) or self._come_twice(quaternions)
            self._has_new = False
        if self._is_duplicated:
            yield Problem(Code.DUPLICATED, State.DOUBTFUL, (
                f'The samples come more than once: the topic has {self._publishers} publishers, '
                'and they send the same data. Stop or remap all but one.'))

    def _come_twice(self, values: Iterable[Hashable]) -> bool:
        counts = Counter(values).values()
        duplicated = sum(2 <= count <= self._publishers for count in counts)
        return len(counts) >= _MIN_DIFFERENT and duplicated >= _MIN_DUPLICATED * len(counts)


class FrameChangeMonitor(Monitor):
    """Reports that the samples' frame changes."""

    def __init__(self, settings: Settings) -> None:
        """Start with no frame."""
        super().__init__(settings)
        self._frame: str | None = None
        self._change = ''
        self._count = 0
        self._event = RecentEvent(RecentEvent.LONG)

    def observe(self, batch: Batch) -> None:
        """Compare each sample's frame with the one before."""
        view = None
        for sample in batch.samples:
            if sample.view is not view:
                view = sample.view
                frame = view.frame.lstrip('/') or '(none)'
                if self._frame not in (None, frame):
                    self._change = f'from {self._frame} to {frame}'
                    self._count += 1
                self._frame = frame

    def problems(self, context: Context) -> Iterator[Problem]:
        """Yield the last change, while it is recent."""
        if self._event.is_recent(self._count, context.wall):
            yield Problem(Code.FRAME_CHANGED, State.DOUBTFUL, (
                f'The frame changes, {self._change}. Two publishers, or two parents of one child '
                'frame, may share the topic. Stop one.'))
