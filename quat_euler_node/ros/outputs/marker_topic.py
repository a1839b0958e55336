"""When the markers are drawn, and when the angles are taken down."""

from collections.abc import Callable
from concurrent.futures import Executor
from functools import partial
import math
from time import monotonic
from typing import NamedTuple

from rclpy.node import Node
from visualization_msgs.msg import MarkerArray

from quat_euler_node.messages.sample import Sample
from quat_euler_node.monitors.arrivals import DEFAULT_MAX_AGE
from quat_euler_node.monitors.background import Job
from quat_euler_node.monitors.status import Status
from quat_euler_node.pipeline.live import LiveInput
from quat_euler_node.problems import State
from quat_euler_node.ros.outputs.markers import markers
from quat_euler_node.ros.outputs.placement import Placement, Snapshot, on_robot
from quat_euler_node.ros.outputs.signs import caption, heading_zero
from quat_euler_node.ros.outputs.view import VIEW_FRAME, view_position, view_topic
from quat_euler_node.ros.runtime.endpoints import advertise, qos_profile
from quat_euler_node.settings import Settings

# Pictures a second: of one input, which is all that the eye can follow, and of a whole node.
_MAX_RATE, _MAX_NODE_RATE = 20, 40

# A picture lives for at least this many of its periods, and for at most this many seconds.
_MIN_LIFETIME_PERIODS, _MAX_LIFETIME = 3, 3600.0

_DEPTH = 5


class _Review(NamedTuple):
    """What a picture says of its input, as of the last review."""

    status: Status = Status()
    topic: str = ''
    heading_zero: str = ''
    lifetime: float = DEFAULT_MAX_AGE


class MarkerTopic:
    """
    Publishes one input's picture: on the robot, and centred for `rviz:=true`.

    The picture is drawn again after each review, so its lifetime ends only if the node does.
    """

    def __init__(
        self, node: Node, name: str, settings: Settings, worker: Executor, number: int,
        sources: int, clock: Callable[[], float] = monotonic,
    ) -> None:
        """
        Draw in the worker's thread, and the more seldom the more sources the node has.

        :param number: this input's place among the sources, from 0.
        """
        self.name = node.resolve_topic_name(name)
        self._on_robot = advertise(node, MarkerArray, name, qos_profile(_DEPTH))
        self._centred = advertise(node, MarkerArray, view_topic(name), qos_profile(_DEPTH))
        self._in_view = Placement(VIEW_FRAME, view_position(number, sources))
        self._settings, self._clock = settings, clock
        self._job = Job(worker)
        self._period = max(1 / _MAX_RATE, sources / _MAX_NODE_RATE)
        self._next = -math.inf
        self._review = _Review()
        self._last: Sample | None = None  # at the last review

    def subscribers(self) -> int:
        """Return how many subscribe to either picture."""
        return self._on_robot.get_subscription_count() + self._centred.get_subscription_count()

    def send(self, sample: Sample) -> None:
        """Draw a sample, unless the last drawing is too recent. This is called for each."""
        # A state of silence is out of date now, so the next review will draw.
        if not self._review.status.state.is_silent:
            self._draw(sample, is_shown=True)

    def tick(self, source: LiveInput, topic: str) -> None:
        """Draw the state, and the last sample if it still holds. Call this after each review."""
        is_new = source.last is not self._last
        self._last = source.last
        # rviz counts a lifetime in simulated time too, which may run faster than the reviews.
        lifetime = DEFAULT_MAX_AGE
        if math.isfinite(source.arrivals.timeout):
            lifetime = min(source.arrivals.usual_timeout, _MAX_LIFETIME)
        lifetime = max(lifetime, _MIN_LIFETIME_PERIODS * self._period)
        is_tared = source.calibration.tare_deg is not None
        zero = heading_zero(source.settings, source.converter.geometry, is_tared)
        self._review = _Review(source.status, topic, zero, lifetime)
        if self.subscribers():
            self._draw(source.last, is_shown=is_new or _still_holds(source))

    def _draw(self, last: Sample | None, is_shown: bool) -> None:
        """Have a picture made, unless the last one is too recent or not finished."""
        now = self._clock()
        if now < self._next:
            return
        snapshot = None
        if last:
            snapshot = Snapshot.of(last)
        if self._job.try_start(partial(self._publish, snapshot, is_shown, self._review)):
            self._next = now + self._period

    def _publish(self, last: Snapshot | None, is_shown: bool, review: _Review) -> None:
        """Publish a picture at the place where the robot was last seen."""
        status, topic, zero, lifetime = review
        shown = last
        if not is_shown:
            shown, zero = None, ''
        text = caption(topic, self.name.removesuffix('/markers'), self._settings, zero)
        if self._on_robot.get_subscription_count():
            placement = on_robot(last, self._settings)
            self._on_robot.publish(markers(shown, status, placement, lifetime, text))
        if self._centred.get_subscription_count():
            self._centred.publish(markers(shown, status, self._in_view, lifetime, text))


def _still_holds(source: LiveInput) -> bool:
    """Return whether the last valid sample may still be shown as the robot's orientation."""
    if not source.last:
        return False
    timeout, state = source.arrivals.timeout, source.status.state
    if timeout == math.inf:
        return True
    if state.is_silent and state is not State.PAUSED:
        return False
    seconds_of_drops = source.arrivals.last - source.last.arrival
    return seconds_of_drops <= timeout
