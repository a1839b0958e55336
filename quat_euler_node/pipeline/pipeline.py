"""Check a sample, convert it, hand it on, and record it for the monitors."""

from collections.abc import Callable, Sequence
import gc
from typing import Protocol

from quat_euler_node.core.quaternions import LENGTH_TOLERANCE, Components, Quadruple, rescaled
from quat_euler_node.messages.batch import Batch
from quat_euler_node.messages.drops import why_invalid
from quat_euler_node.messages.layout import Layout, Stamp, View
from quat_euler_node.messages.sample import Sample
from quat_euler_node.monitors.counts import Counts
from quat_euler_node.monitors.guard import Guard
from quat_euler_node.monitors.monitor import Monitor
from quat_euler_node.pipeline.calibration import Calibration
from quat_euler_node.pipeline.restarts import RestartDetector
from quat_euler_node.problems import Code, State
from quat_euler_node.settings import Settings

_MIN_SQUARED_LENGTH = (1 - LENGTH_TOLERANCE) ** 2
_MAX_SQUARED_LENGTH = (1 + LENGTH_TOLERANCE) ** 2

# A recorded sample keeps its message alive, so a batch ends at this many samples or bytes.
MAX_BATCH_SAMPLES, MAX_BATCH_BYTES = 500, 1_000_000

# How many more objects than at the last collection start the next. Python's default is 700.
_GC_THRESHOLD = 10_000

_new_tuple = tuple.__new__  # half the cost of a named tuple's own constructor


def collect_garbage_seldom() -> None:
    """Keep Python from looking through the recorded samples again and again. Process-wide."""
    gc.set_threshold(_GC_THRESHOLD)


class Clock(Protocol):
    """The time of a live input, or of a recording."""

    def now(self) -> float:
        """Return the time at which a sample arrives, in seconds."""

    def stamp(self) -> Stamp:
        """Return the stamp for a message that has none."""


class Pipeline:
    """Turns each orientation that a source finds into a sample."""

    def __init__(self, settings: Settings, sink: Callable[[Sample], None], clock: Clock) -> None:
        """Hand each sample to `sink` at once, and to `monitors` in batches."""
        self.calibration = Calibration(settings)
        self.counts = Counts()
        self.monitors: list[Monitor] = []
        self.guard = Guard('A check of this input', State.DOUBTFUL)
        self.layout: Layout | None = None
        self.last: Sample | None = None
        self.wants_tare = settings.tare  # of the next sample
        self.finds_restarts = True  # a source that knows better calls `restart` itself
        self.on_tare: Callable[[], None] = lambda: None
        self.on_drop: Callable[[float], None] = lambda arrival: None
        self._converter = self.calibration.converter
        self.sink, self._clock = sink, clock
        self._restarts = RestartDetector()
        self._recorded: list[Sample] = []
        self._recorded_bytes = 0

    def now(self) -> float:
        """Return the time at which a sample would arrive."""
        return self._clock.now()

    def set_layout(self, layout: Layout) -> None:
        """Take the samples that follow to be of this message type."""
        if layout is not self.layout:
            self.flush()
            self.layout = layout
            self.calibration.set_default_axes(layout.default_axes)

    def take(self, view: View, data: Sequence[object]) -> None:
        """Process one orientation. This runs for every sample, so it only records."""
        q: Quadruple = view.quaternion(data)
        x, y, z, w = q
        if view.orientation_flag and view.orientation_flag(data)[0] == -1.0:
            if len(self.counts.flagged) < 2 and not why_invalid(*q):
                self.counts.flagged.add(q)
            self.drop(Code.NO_ORIENTATION)
            return
        if view.stamp:
            stamp = view.stamp(data)
        else:
            stamp = self._clock.stamp()
        if not _MIN_SQUARED_LENGTH <= x * x + y * y + z * z + w * w <= _MAX_SQUARED_LENGTH:
            code = why_invalid(*q)
            if code:
                self.drop(code)
                return
            self.counts.not_normalized += 1
            x, y, z, w = q = rescaled(*q)
        converter, arrival = self._converter, self._clock.now()
        if self.finds_restarts and self._restarts.is_restart(stamp, arrival, q):
            self.restart()
        if self.wants_tare:
            self.tare(q)

        self.last = sample = _new_tuple(
            Sample, (stamp, arrival, q, converter.from_floats(x, y, z, w), view, data, converter))
        self.counts.converted += 1
        self.sink(sample)
        self._recorded.append(sample)
        self._recorded_bytes += len(data)
        if len(self._recorded) >= MAX_BATCH_SAMPLES or self._recorded_bytes >= MAX_BATCH_BYTES:
            self.flush()

    def drop(self, code: Code, advice: str = '') -> None:
        """Count a sample that cannot be converted. `advice` replaces the usual advice."""
        self.counts.dropped[code] += 1
        if not self.counts.converted:
            self.counts.dropped_at_start += 1
        self.counts.drop_advice[code] = advice
        self.counts.converted_at_drop = self.counts.converted
        self.on_drop(self._clock.now())

    def tare(self, q: Components, towards: Components | None = None) -> None:
        """Make this quaternion's heading read the heading offset, counted from a rotation's."""
        self.wants_tare = False
        self.calibration.tare(q, towards)
        self.on_tare()

    def flush(self) -> None:
        """Show the monitors the samples that they have not seen."""
        if not (self._recorded and self.layout):
            return
        batch = Batch(self._recorded, self.layout, self.calibration.axes)
        self._recorded, self._recorded_bytes = [], 0
        for monitor in self.monitors:
            with self.guard:
                monitor.observe(batch)

    def refresh(self) -> None:
        """Hand on the last sample again if the calibration has changed. That is no new sample."""
        if self.last:
            angles = self._converter.from_floats(*self.last.quaternion)
            if angles != self.last.angles:
                self.last = self.last._replace(angles=angles)
                self.sink(self.last)

    def restart(self) -> None:
        """Start a new series with the next sample, as when a bag loops."""
        self.flush()
        self._converter.reset()
        for monitor in self.monitors:
            with self.guard:
                monitor.restart()
