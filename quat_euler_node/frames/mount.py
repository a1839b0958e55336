"""A sensor's fixed place in a body."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from quat_euler_node.core.quaternions import Components
from quat_euler_node.frames import diagnosis
from quat_euler_node.frames.buffer import NewStamp
from quat_euler_node.frames.listener import TransformListener
from quat_euler_node.problems import Code, Problem, State


class Mount:
    """The orientation of a sensor's frame in a body's, through static links only."""

    def __init__(
        self, listener: TransformListener, body: str, on_change: Callable[[], None],
    ) -> None:
        """Call `on_change` whenever the tree may give another answer."""
        self.body = body
        self.sensor: str | None = None  # the frame that was last looked up
        self._listener, self._buffer, self._on_change = listener, listener.buffer, on_change
        self._version: int | None = None  # of the buffer, when `on_change` was last called
        listener.followers.append(self)

    @property
    def frames(self) -> Sequence[str]:
        """The body's frame, and the sensor's once it is known."""
        if self.sensor is None:
            return (self.body,)
        return self.body, self.sensor

    def lookup(self, sensor: str) -> Components | None:
        """Return a sensor's rotation in the body, if it is known, and follow that sensor."""
        self.sensor = sensor
        path = self._buffer.path(self.body, sensor)
        if path is None or any(link.is_dynamic for link in path):
            return None
        pose = self._buffer.lookup(self.body, sensor, 0)
        assert pose
        return pose.rotation

    def update(self, new_stamps: Sequence[NewStamp]) -> None:
        """Take note of a message."""
        if self._version != self._buffer.version:
            self._version = self._buffer.version
            self._on_change()

    def drop(self, code: Code, child: str | None) -> None:
        """Do nothing. An invalid transform is none of the sensor's samples."""

    def explain_missing(self, sensor: str) -> Problem | None:
        """Return why a sensor's mount is not known, unless it is."""
        body = self.body
        if not sensor:
            return Problem(Code.TF_UNKNOWN_FRAME, State.MISCONFIGURED, (
                "body_frame needs the sensor's frame, but the messages leave it empty. Set it in "
                'the driver, or use mount_rpy_deg.'))
        path = self._buffer.path(body, sensor)
        if path is None:
            reason = diagnosis.explain_unconnected(self._listener, body, sensor)
            return replace(reason, text=(
                f'The mount of {sensor} in {body} is awaited on static TF. {reason.text}'))
        for link in path:
            if link.is_dynamic:
                return Problem(Code.TF_MOUNT_NOT_FIXED, State.MISCONFIGURED, (
                    f'{link} moves, so {sensor} has no fixed mount in {body}. To follow {body} '
                    'through TF, set parent_frame and child_frame in place of body_frame.'))
        return None

    def doubts(self) -> Iterator[Problem]:
        """Yield why the last sensor's mount may be wrong."""
        if self.sensor:
            path = self._buffer.path(self.body, self.sensor) or []
            yield from diagnosis.doubts(path, self._listener.clock())
