"""The topics that one input is published on."""

from collections.abc import Callable
from functools import partial
import math
from time import monotonic
from typing import Any

from geometry_msgs.msg import Vector3Stamped
from rclpy.node import Node
from std_msgs.msg import Float64
from visualization_msgs.msg import MarkerArray

from quat_euler_node.core.conventions import CONVENTIONS
from quat_euler_node.core.quaternions import Triple
from quat_euler_node.pipeline import Reading
from quat_euler_node.ros.inputs.health import PATIENCE, Health
from quat_euler_node.ros.outputs import encoding
from quat_euler_node.ros.outputs.markers import markers
from quat_euler_node.ros.runtime.endpoints import advertise, qos_profile
from quat_euler_node.ros.runtime.internals import direct_calls
from quat_euler_node.settings import Settings

_MARKER_PERIOD = 0.05


class Topic:
    """A reliable publisher, and how to make its message from a reading."""

    def __init__(
        self, node: Node, name: str, message_type: type, depth: int,
        encode: Callable[[Reading], bytes | None],
    ) -> None:
        """Create the publisher, not latched."""
        self._create = partial(advertise, node, message_type, name)
        self._node, self._depth, self._encode = node, depth, encode
        self.name = node.resolve_topic_name(name)
        self.sent: Reading | None = None
        self._publisher: Any = None
        self.advertise(latched=False)

    def advertise(self, latched: bool) -> None:
        """Replace the publisher, since the QoS of one cannot change."""
        if self._publisher:
            self._node.destroy_publisher(self._publisher)
        self._publisher = self._create(qos_profile(self._depth, latched=latched))
        self._publish, self.subscribers = direct_calls(self._publisher)

    def send(self, reading: Reading) -> None:
        """Publish a reading, if it has something for this topic."""
        self.sent = reading
        if data := self._encode(reading):
            self._publish(data)


class MarkerTopic(Topic):
    """The markers, which are costly to make and of no use faster than the eye can follow."""

    def __init__(self, node: Node, name: str, settings: Settings) -> None:
        """Draw in the frame that the settings ask for."""
        super().__init__(node, name, MarkerArray, 5, lambda _: None)
        self.lifetime = PATIENCE
        self._draw = partial(markers, frame=settings.marker_frame, body_frame=settings.body_frame)
        self._next = -math.inf

    def send(self, reading: Reading) -> None:
        """Draw a reading, unless the last drawing is too recent."""
        now = monotonic()
        if now >= self._next:
            self._next, self.sent = now + _MARKER_PERIOD, reading
            self._publisher.publish(self._draw(reading, lifetime=self.lifetime))


class Outputs:
    """`euler` and the topics under it. Those with no subscriber cost nothing per sample."""

    def __init__(self, node: Node, name: str, settings: Settings, recount: float) -> None:
        """Advertise all under a name such as 'imu/euler'. Count subscribers every `recount` s."""
        def under(leaf: str) -> str:
            # A remapping of the topic itself goes before one of the name above it.
            own = f'{name}/{leaf}'
            if node.resolve_topic_name(own) != node.resolve_topic_name(own, only_expand=True):
                return own
            return f'{node.resolve_topic_name(name)}/{leaf}'

        depth = settings.depth
        self.euler = Topic(node, name, Vector3Stamped, depth, _angles)
        self._markers = MarkerTopic(node, under('markers'), settings)
        self._extras = [
            *(Topic(node, under(angle), Float64, depth, partial(_one_angle, column))
              for column, angle in enumerate(CONVENTIONS[settings.convention].names)),
            Topic(node, under('rates'), Vector3Stamped, depth, partial(_vector, Reading.rates)),
            Topic(node, under('stddev'), Vector3Stamped, depth, partial(_vector, Reading.stddev)),
        ]
        self._optional = [*self._extras, self._markers]
        self.names = [topic.name for topic in (self.euler, *self._optional)]
        self._latched = False
        self._wanted: list[Topic] = []
        self._recount, self._next_count = recount, -math.inf

    def latch(self) -> None:
        """Latch the outputs, for good: that suits every subscriber, and a change loses samples."""
        if not self._latched:
            self._latched = True
            for topic in self.euler, *self._extras:
                topic.advertise(latched=True)

    def publish(self, reading: Reading) -> None:
        """Publish one reading to whoever listens."""
        if self._latched or self.euler.subscribers():
            self.euler.send(reading)
        now = monotonic()
        if now > self._next_count:
            self._next_count = now + self._recount
            self._wanted = [topic for topic in self._optional if topic.subscribers()]
        for topic in self._wanted:
            topic.send(reading)

    def catch_up(self, last: Reading | None, health: Health) -> None:
        """Send the last reading where it was left out and is yet of use."""
        if last is None:
            return
        if self._latched:  # for those who subscribe later
            for topic in self._extras:
                if topic.sent is not last:
                    topic.send(last)
        self._markers.lifetime = health.patience
        was_skipped = self._markers in self._wanted and self._markers.sent is not last
        if (was_skipped or health.is_static) and self._markers.subscribers():
            self._markers.send(last)


def _angles(reading: Reading) -> bytes:
    return encoding.vector3_stamped(reading.view.frame)(reading.stamp, reading.angles)


def _one_angle(column: int, reading: Reading) -> bytes:
    return encoding.float64(reading.angles[column])


def _vector(get: Callable[[Reading], Triple | None], reading: Reading) -> bytes | None:
    vector = get(reading)
    return vector and encoding.vector3_stamped(reading.view.frame)(reading.stamp, vector)
