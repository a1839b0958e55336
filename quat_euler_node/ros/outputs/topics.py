"""The topics that one input is published on."""

from collections.abc import Callable
from concurrent.futures import Executor
from functools import partial
import math
from time import monotonic
from typing import Any, NamedTuple

from geometry_msgs.msg import Vector3Stamped
from rclpy.node import Node
from sensor_msgs.msg import Imu
from std_msgs.msg import Float64

from quat_euler_node.core.conventions import CONVENTIONS
from quat_euler_node.core.quaternions import Triple
from quat_euler_node.messages.corrected import corrected_imu
from quat_euler_node.messages.sample import Sample
from quat_euler_node.monitors.guard import Guard
from quat_euler_node.pipeline.live import LiveInput
from quat_euler_node.problems import State
from quat_euler_node.ros.outputs import encoding
from quat_euler_node.ros.outputs.fault import FaultTopic
from quat_euler_node.ros.outputs.marker_topic import MarkerTopic
from quat_euler_node.ros.runtime.endpoints import advertise, qos_profile
from quat_euler_node.ros.runtime.internals import direct_calls
from quat_euler_node.ros.runtime.outbox import Outbox
from quat_euler_node.settings import Settings

# Seconds for which a count of subscribers is trusted: for each source that there is, and at most.
_RECOUNT, _MAX_RECOUNT = 0.01, 0.1

_DEFAULT_IMU_FRAME = 'base_link'


class OutputContext(NamedTuple):
    """What the outputs of all the inputs of one node share."""

    node: Node
    outbox: Outbox
    worker: Executor  # the thread that draws the pictures
    sources: int  # how many inputs there are


class Topic:
    """A reliable publisher, and how to make its message from a sample."""

    def __init__(
        self, shared: OutputContext, name: str, message_type: type, depth: int,
        encode: Callable[[Sample], bytes | None], is_optional: bool = True,
    ) -> None:
        """Create the publisher, not latched."""
        self._node, self._outbox = shared.node, shared.outbox
        self._send = shared.outbox.send
        if is_optional:
            self._send = shared.outbox.send_optional
        self._create = partial(advertise, self._node, message_type, name)
        self._depth, self._encode = depth, encode
        self.name = self._node.resolve_topic_name(name)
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
            self._send(self.publish, data)


class Outputs:
    """`euler` and the topics under it. Those with no subscriber cost nothing per sample."""

    def __init__(
        self, shared: OutputContext, name: str, settings: Settings,
        angular_velocity: Callable[[Sample], Triple | None], number: int = 0,
    ) -> None:
        """Advertise all under a name such as 'imu/euler', for the source with this number."""
        def under(leaf: str) -> str:
            # A remapping of the topic itself goes before one of the name above it.
            own = f'{name}/{leaf}'
            if node.resolve_topic_name(own) != node.resolve_topic_name(own, only_expand=True):
                return own
            return f'{node.resolve_topic_name(name)}/{leaf}'

        def topic(
            full_name: str, message_type: type, encode: Callable[[Sample], bytes | None],
        ) -> Topic:
            return Topic(shared, full_name, message_type, settings.depth, encode)

        def rates(sample: Sample) -> Triple | None:
            return sample.rates(angular_velocity(sample))

        def imu(sample: Sample) -> bytes:
            frame = settings.imu_frame or settings.body_frame or sample.view.child_frame
            is_measured = settings.rates_from == 'gyro'
            numbers = corrected_imu(sample, angular_velocity(sample), is_measured)
            return encoding.imu(frame or _DEFAULT_IMU_FRAME, sample.stamp, numbers)

        node = shared.node
        self.guard = Guard('An optional output', State.OK)
        self.euler = Topic(
            shared, name, Vector3Stamped, settings.depth, _angles, is_optional=False)
        self.fault = FaultTopic(node, under('fault'))
        self._markers = MarkerTopic(
            node, under('markers'), settings, shared.worker, number, shared.sources)
        self._extras = [
            *(topic(under(angle), Float64, partial(_one_angle, column))
              for column, angle in enumerate(CONVENTIONS[settings.convention].names)),
            topic(under('rates'), Vector3Stamped, partial(_vector, rates)),
        ]
        if not settings.relative_to:
            self._extras += [
                topic(under('stddev'), Vector3Stamped, partial(_vector, Sample.stddev)),
                topic(under('imu'), Imu, imu)]
        self._optional: list[Topic | MarkerTopic] = [*self._extras, self._markers]
        self.names = [self.euler.name, self.fault.name, *(topic.name for topic in self._optional)]
        self._latched = False
        self._may_withhold = self._is_withholding = settings.on_fault != 'report'
        self._withheld: Sample | None = None
        self._is_heard = False  # whether `euler` had a subscriber at the last count
        self._wanted: list[Topic | MarkerTopic] = []
        self._recount = min(_RECOUNT * shared.sources, _MAX_RECOUNT)
        self._next_count = -math.inf

    def latch(self) -> None:
        """Latch the outputs, for good: that suits every subscriber, and a change loses samples."""
        if not self._latched:
            self._latched = True
            for topic in self.euler, *self._extras:
                topic.advertise(latched=True)

    def publish(self, sample: Sample) -> None:
        """Publish one sample to whoever listens. A new subscriber of `euler` misses none."""
        if self._is_withholding:  # each review still draws a picture
            self._withheld = sample
            return
        if self._is_heard or self._latched or self.euler.subscribers():
            self.euler.send(sample)
        now = monotonic()
        if now > self._next_count:
            self._next_count = now + self._recount
            self._is_heard = bool(self.euler.subscribers())
            self._wanted = [topic for topic in self._optional if topic.subscribers()]
        for topic in self._wanted:
            with self.guard:
                topic.send(sample)

    def tick(self, source: LiveInput, input_topic: str) -> None:
        """Follow a review: tell of a fault, and send the last sample where it was left out."""
        is_fault = bool(source.status.faults)
        self.fault.set(is_fault)
        self._is_withholding = is_fault and self._may_withhold
        if self._withheld and not is_fault:  # a latched or slow input may send no other
            self.publish(self._withheld)
            self._withheld = None
        if self._latched and source.last and not self._is_withholding:  # for later subscribers
            for topic in self._extras:
                if topic.sent is not source.last:
                    with self.guard:
                        topic.send(source.last)
        with self.guard:
            self._markers.tick(source, input_topic)


def _angles(sample: Sample) -> bytes:
    return encoding.vector3_stamped(sample.view.frame, sample.stamp, sample.angles)


def _one_angle(column: int, sample: Sample) -> bytes:
    return encoding.float64(sample.angles[column])


def _vector(get: Callable[[Sample], Triple | None], sample: Sample) -> bytes | None:
    vector = get(sample)
    if vector is None:
        return None
    return encoding.vector3_stamped(sample.view.frame, sample.stamp, vector)
