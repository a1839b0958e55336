"""Where an input's orientations come from."""

from collections.abc import Callable, Sequence

from quat_euler_node.messages.drops import DropError
from quat_euler_node.messages.layout import View
from quat_euler_node.messages.readers import DeserializingReader
from quat_euler_node.monitors.monitor import Monitor
from quat_euler_node.pipeline.pipeline import Pipeline
from quat_euler_node.problems import Code, Problem, State
from quat_euler_node.settings import NONE, Settings

# What takes one orientation: where it lies, and the message that it lies in.
Take = Callable[[View, Sequence[object]], None]


class Source(Monitor):
    """Hands orientations to a pipeline, and is the monitor of what can go wrong on the way."""

    @property
    def is_static(self) -> bool:
        """Whether it gives a sample only when something changes, whatever its topic's QoS is."""
        return False

    @property
    def unanswered(self) -> int:
        """How many samples TF had no answer for."""
        return 0

    def explain_silence(self) -> Problem | None:
        """Return why messages give no sample, if it knows. This is asked only while none does."""
        return None

    def explain_delay(self) -> str:
        """Say why samples are late, if it knows. This is asked only while they are."""
        return ''


class TopicSource(Source):
    """The orientations in the messages of one topic."""

    def __init__(self, settings: Settings, pipeline: Pipeline, take: Take) -> None:
        """Hand each orientation to `take`, which leads to the pipeline."""
        super().__init__(settings)
        self._pipeline, self._take = pipeline, take
        self._views: Callable[[bytes], list[View]] = lambda _: []

    def attach(self, reader: DeserializingReader) -> None:
        """Take the messages that follow to be of this reader's type."""
        self._views = reader.views
        self._pipeline.set_layout(reader.layout)

    def feed(self, data: bytes) -> None:
        """Process one serialized message."""
        try:
            for view in self._views(data):
                self._take(view, data)
        except DropError as drop:
            self._pipeline.drop(drop.code)

    def explain_silence(self) -> Problem | None:
        """Return that child_frame has matched none of the names in the messages."""
        layout = self._pipeline.layout
        if not (layout and layout.frames_seen) or layout.child_frame in layout.frames_seen - {''}:
            return None
        state = State.MISCONFIGURED
        if layout.child_frame and self.settings.max_age == NONE:  # it may yet be detected
            state = State.WAITING
        return Problem(Code.NAME_NOT_FOUND, state, layout.describe_frames())
