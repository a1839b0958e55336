"""When the markers are drawn."""

import math
from time import monotonic

from rclpy.node import Node
from visualization_msgs.msg import MarkerArray

from quat_euler_node.messages.sample import Sample
from quat_euler_node.monitors.arrivals import DEFAULT_MAX_AGE
from quat_euler_node.pipeline.live import LiveInput
from quat_euler_node.ros.outputs.markers import markers
from quat_euler_node.ros.runtime.endpoints import advertise, qos_profile
from quat_euler_node.settings import Settings

# Markers are expensive to make, and of no use faster than the eye can follow. In seconds.
_PERIOD = 0.05


class MarkerTopic:
    """The publisher of one input's markers."""

    def __init__(self, node: Node, name: str, settings: Settings) -> None:
        """Draw in the frame that the settings ask for."""
        self.name = node.resolve_topic_name(name)
        self._publisher = advertise(node, MarkerArray, name, qos_profile(5))
        self.subscribers = self._publisher.get_subscription_count
        self._settings = settings
        self._lifetime = DEFAULT_MAX_AGE
        self._next = -math.inf
        self._skipped: Sample | None = None

    def send(self, sample: Sample) -> None:
        """Draw a sample, unless the last drawing is too recent. This is called for each."""
        now, self._skipped = monotonic(), sample
        if now >= self._next:
            self._next, self._skipped = now + _PERIOD, None
            settings = self._settings
            self._publisher.publish(
                markers(sample, settings.marker_frame, self._lifetime, settings.body_frame))

    def tick(self, source: LiveInput) -> None:
        """Draw what the samples have not. This is called after each review of the input."""
        arrivals = source.arrivals
        self._lifetime = max(arrivals.usual_timeout, DEFAULT_MAX_AGE)
        is_due = self._skipped is not None or arrivals.timeout == math.inf
        if source.last and is_due and self.subscribers():
            self.send(source.last)
