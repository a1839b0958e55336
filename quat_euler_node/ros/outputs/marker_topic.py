"""When the markers are drawn, and when the angles are taken down."""

from collections.abc import Callable
from concurrent.futures import Executor
from functools import partial
import math
from time import monotonic

from rclpy.node import Node
from visualization_msgs.msg import MarkerArray

from quat_euler_node.messages.sample import Sample
from quat_euler_node.monitors.arrivals import DEFAULT_MAX_AGE
from quat_euler_node.monitors.background import Job
from quat_euler_node.monitors.status import Status
from quat_euler_node.pipeline.live import LiveInput
from quat_euler_node.problems import State
from quat_euler_node.ros.outputs.markers import markers
from quat_euler_node.ros.outputs.placement import Placement, on_robot
from quat_euler_node.ros.outputs.view import VIEW_FRAME, view_topic
from quat_euler_node.ros.runtime.endpoints import advertise, qos_profile
from quat_euler_node.settings import Settings

# Pictures a second: of one input, which is all that the eye can follow, and of a whole node.
_MAX_RATE, _MAX_NODE_RATE = 20, 40

# A picture lives for at least this many of its periods, and for at most this many seconds.
_MIN_LIFETIME_PERIODS, _MAX_LIFETIME = 3, 3600.0

_DEPTH = 5


class MarkerTopic:
    """
    Publishes one input's picture: on the robot, and centred for `rviz:=true`.

    The picture is drawn again after each review, so its lifetime ends only if the node does.
    """

    def __init__(
        self, node: Node, name: str, settings: Settings, worker: Executor, sources: int,
        clock: Callable[[], float] = monotonic,
    ) -> None:
        """Draw in the worker's thread, and the more seldom the more sources the node has."""
        self.name = node.resolve_topic_name(name)
        self._on_robot = advertise(node, MarkerArray, name, qos_profile(_DEPTH))
        self._centred = advertise(node, MarkerArray, view_topic(name), qos_profile(_DEPTH))
        self._caption = self.name.removesuffix('/markers')
        self._settings, self._clock = settings, clock
        self._job = Job(worker)
        self._period = max(1 / _MAX_RATE, sources / _MAX_NODE_RATE)
        self._next = -math.inf
        # As of the last review:
        self._status = Status()
        self._is_silent = False
        self._last: Sample | None = None
        self._lifetime = DEFAULT_MAX_AGE

    def subscribers(self) -> int:
        """Return how many subscribe to either picture."""
        return self._on_robot.get_subscription_count() + self._centred.get_subscription_count()

    def send(self, sample: Sample) -> None:
        """Draw a sample, unless the last drawing is too recent. This is called for each."""
        if not self._is_silent:  # else that state is out of date, and the next review will draw
            self._draw(sample, sample)

    def tick(self, source: LiveInput) -> None:
        """Draw the state, and the last sample if it still holds. Call this after each review."""
        is_new = source.last is not self._last
        self._status, self._last = source.status, source.last
        self._is_silent = source.status.state.is_silent
        # rviz counts a lifetime in simulated time too, which may run faster than the reviews.
        self._lifetime = DEFAULT_MAX_AGE
        if math.isfinite(source.arrivals.timeout):
            self._lifetime = min(source.arrivals.usual_timeout, _MAX_LIFETIME)
        if not self.subscribers():
            return
        if is_new or _still_holds(source):
            self._draw(source.last, source.last)
        else:
            self._draw(None, source.last)

    def _draw(self, shown: Sample | None, last: Sample | None) -> None:
        """Have a picture made, unless the last one is too recent or not finished."""
        now = self._clock()
        if now < self._next:
            return
        lifetime = max(self._lifetime, _MIN_LIFETIME_PERIODS * self._period)
        if self._job.try_start(partial(self._publish, shown, last, self._status, lifetime)):
            self._next = now + self._period

    def _publish(
        self, shown: Sample | None, last: Sample | None, status: Status, lifetime: float,
    ) -> None:
        """Publish a picture of `shown`, at the place where the robot was last seen."""
        if self._on_robot.get_subscription_count():
            placement = on_robot(last, self._settings)
            self._on_robot.publish(markers(shown, status, placement, lifetime))
        if self._centred.get_subscription_count():
            self._centred.publish(
                markers(shown, status, Placement(VIEW_FRAME), lifetime, self._caption))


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
