"""`euler/fault`, which is true while the angles must not be steered by."""

from rclpy.node import Node
from std_msgs.msg import Bool

from quat_euler_node.ros.outputs import encoding
from quat_euler_node.ros.runtime.endpoints import advertise, qos_profile
from quat_euler_node.ros.runtime.internals import direct_calls

# Seconds between two calls of `repeat`. That makes five in any second, despite jitter.
REPEAT_PERIOD = 0.15

_DEPTH = 10


class FaultTopic:
    """It is never latched, so that nobody can get an old `false`."""

    def __init__(self, node: Node, name: str) -> None:
        """Start with a fault, since no sample has come."""
        self.name = node.resolve_topic_name(name)
        self._publish, self._subscribers = direct_calls(
            advertise(node, Bool, name, qos_profile(_DEPTH)))
        self._is_fault = True

    def set(self, is_fault: bool) -> None:
        """Publish a change at once."""
        if is_fault != self._is_fault:
            self._is_fault = is_fault
            self.repeat()

    def repeat(self) -> None:
        """Publish the present value."""
        if self._subscribers():
            self._publish(encoding.boolean(self._is_fault))
