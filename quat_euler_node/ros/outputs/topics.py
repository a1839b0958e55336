"""The topics that one input is published on."""

from collections.abc import Callable
from functools import partial
import math
from time import monotonic
from typing import Any

from geometry_msgs.msg import Vector3Stamped
from rclpy.node import Node
from std_msgs.msg import Float64

from quat_euler_node.core.conventions import CONVENTIONS
from quat_euler_node.core.quaternions import Triple
from quat_euler_node.messages.layout import View
from quat_euler_node.messages.sample import Sample
from quat_euler_node.pipeline.live import LiveInput
from quat_euler_node.ros.outputs import encoding
from quat_euler_node.ros.outputs.encoding import LITTLE_ENDIAN_CDR
from quat_euler_node.ros.outputs.marker_topic import MarkerTopic
from quat_euler_node.ros.runtime.endpoints import advertise, qos_profile
from quat_euler_node.ros.runtime.internals import direct_calls
from quat_euler_node.ros.runtime.outbox import Outbox
from quat_euler_node.settings import Settings


class Topic:
    """A reliable publisher, and how to make its message from a sample."""

    def __init__(
        self, node: Node, name: str, message_type: type, depth: int,
        encode: Callable[[Sample], bytes | None], outbox: Outbox | None = None,
    ) -> None:
        """Create the publisher, not latched."""
        self._create = partial(advertise, node, message_type, name)
        self._node, self._depth, self._encode = node, depth, encode
        self._outbox = outbox or Outbox()
        self.name = node.resolve_topic_name(name)
        self.sent: Sample | None = None
        self._publisher: Any = None
        self.advertise(latched=False)

    def advertise(self, latched: bool) -> None:
        """Replace the publisher, since the QoS of one cannot change."""
        if self._publisher:
            self._outbox.flush()
            self._node.destroy_publisher(self._publisher)
        self._publisher = self._create(qos_profile(self._depth, latched=latched))
        self.publish, self.subscribers = direct_calls(self._publisher)

    def send(self, sample: Sample) -> None:
        """Publish a sample, if it has something for this topic."""
        self.sent = sample
        data = self._encode(sample)
        if data:
            self._outbox.send(self.publish, data)


class Outputs:
    """`euler` and the topics under it. Those with no subscriber cost nothing per sample."""

    def __init__(
        self, node: Node, name: str, settings: Settings, rates: Callable[[Sample], Triple | None],
        recount: float, outbox: Outbox | None = None,
    ) -> None:
        """Advertise all under a name such as 'imu/euler'. Count subscribers every `recount` s."""
        def under(leaf: str) -> str:
            # A remapping of the topic itself goes before one of the name above it.
            own = f'{name}/{leaf}'
            if node.resolve_topic_name(own) != node.resolve_topic_name(own, only_expand=True):
                return own
            return f'{node.resolve_topic_name(name)}/{leaf}'

        def topic(
            full_name: str, message_type: type, encode: Callable[[Sample], bytes | None],
        ) -> Topic:
            return Topic(node, full_name, message_type, settings.depth, encode, self._outbox)

        self._outbox = outbox or Outbox()
        self.euler = topic(name, Vector3Stamped, _angles)
        self._markers = MarkerTopic(node, under('markers'), settings)
        self._extras = [
            *(topic(under(angle), Float64, partial(_one_angle, column))
              for column, angle in enumerate(CONVENTIONS[settings.convention].names)),
            topic(under('rates'), Vector3Stamped, partial(_vector, rates)),
            topic(under('stddev'), Vector3Stamped, partial(_vector, Sample.stddev)),
        ]
        self._optional: list[Topic | MarkerTopic] = [*self._extras, self._markers]
        self.names = [self.euler.name, *(topic.name for topic in self._optional)]
        self._latched = False
        self._is_heard = False  # whether `euler` had a subscriber at the last count
        self._view: View | None = None  # of the last sample, and how to encode its frame
        self._pack, self._frame_bytes = encoding.vector3_stamped('')
        self._wanted: list[Topic | MarkerTopic] = []
        self._recount, self._next_count = recount, -math.inf

    def latch(self) -> None:
        """Latch the outputs, for good: that suits every subscriber, and a change loses samples."""
        if not self._latched:
            self._latched = True
            for topic in self.euler, *self._extras:
                topic.advertise(latched=True)

    def publish(self, sample: Sample) -> None:
        """Publish one sample to whoever listens. A new subscriber of `euler` misses none."""
        if self._is_heard or self._latched or self.euler.subscribers():
            # This is `self.euler.send(sample)` written out, which saves a tenth of the Python.
            (seconds, nanoseconds), _, _, (x, y, z), view, _, _ = sample
            if view is not self._view:
                self._view = view
                self._pack, self._frame_bytes = encoding.vector3_stamped(view.frame)
            data = self._pack(LITTLE_ENDIAN_CDR, seconds, nanoseconds, self._frame_bytes, x, y, z)
            self._outbox.send(self.euler.publish, data)
        now = monotonic()
        if now > self._next_count:
            self._next_count = now + self._recount
            self._is_heard = bool(self.euler.subscribers())
            self._wanted = [topic for topic in self._optional if topic.subscribers()]
        for topic in self._wanted:
            topic.send(sample)

    def tick(self, source: LiveInput) -> None:
        """Send the last sample where it was left out and is still of use."""
        if self._latched and source.last:  # for those who subscribe later
            for topic in self._extras:
                if topic.sent is not source.last:
                    topic.send(source.last)
        self._markers.tick(source)


def _angles(sample: Sample) -> bytes:
    return encoding.encode_vector(sample.view.frame, sample.stamp, sample.angles)


def _one_angle(column: int, sample: Sample) -> bytes:
    return encoding.float64(sample.angles[column])


def _vector(get: Callable[[Sample], Triple | None], sample: Sample) -> bytes | None:
    vector = get(sample)
    if vector is None:
        return None
    return encoding.encode_vector(sample.view.frame, sample.stamp, vector)
