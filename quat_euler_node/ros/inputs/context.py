"""What all the inputs of one node share."""

from rclpy.node import Node

from quat_euler_node.monitors.clock import LiveClock
from quat_euler_node.monitors.guard import Guard
from quat_euler_node.monitors.log import LogLine, LogThrottle, log_lines
from quat_euler_node.monitors.silence import PAUSED
from quat_euler_node.problems import State
from quat_euler_node.ros.inputs.graph import Survey
from quat_euler_node.ros.inputs.tf import TfInputs
from quat_euler_node.ros.runtime.middleware import stall_advice


class NodeContext:
    """The node, its clock, its view of the graph, and its subscriptions to TF."""

    def __init__(self, node: Node) -> None:
        """Start the clock. Nothing is subscribed or searched until an input needs it."""
        ros_clock = node.get_clock()
        self.node = node
        self.clock = LiveClock(
            lambda: ros_clock.now().nanoseconds, lambda: ros_clock.ros_time_is_active,
            stall_advice)
        self.survey = Survey(node)
        self.trees = TfInputs(node, self.clock)
        self.guard = Guard('A report of the node', State.OK)
        self._throttle = LogThrottle()

    def tick(self, is_working: bool) -> list[LogLine]:
        """Read the clock. Return what the log has yet to be told about the node as a whole."""
        self.clock.tick(is_working)
        lines = list(log_lines([*self.clock.problems(), *self.guard.problems()]))
        if self.clock.is_paused:
            lines.append(LogLine('paused', PAUSED))
        return self._throttle.select(lines, self.clock.wall)
