"""The inputs' statuses, on /diagnostics."""

from collections.abc import Iterator, Mapping
import math

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from rclpy.node import Node

from quat_euler_node.monitors.clock import TICK, LiveClock
from quat_euler_node.problems import State
from quat_euler_node.ros.inputs.stream import Stream
from quat_euler_node.ros.runtime.endpoints import advertise, qos_profile

# Seconds between reports while no state changes.
_PERIOD = 1.0


class Diagnostics:
    """Reports once a second, and at once when a state changes, so that none is ever missed."""

    def __init__(self, node: Node, clock: LiveClock) -> None:
        """Advertise the topic."""
        self._node, self._clock = node, clock
        self._publisher = advertise(node, DiagnosticArray, '/diagnostics', qos_profile(10))
        self._due = clock.wall + _PERIOD
        self._states: dict[Stream, list[State]] = {}

    def follow(self, stream: Stream) -> None:
        """Take note of an input's new status."""
        states = stream.input.status.states()
        if self._states.get(stream, states) != states:
            self._due = -math.inf
        self._states[stream] = states

    def publish(self, streams: Mapping[str, Stream]) -> Iterator[None]:
        """Report on the inputs, by their names, if it is time. Yield after each."""
        now = self._clock.wall
        if now <= self._due:  # by time and not by count, because a stall swallows ticks
            return
        self._due = now + _PERIOD - TICK / 2
        if not self._publisher.get_subscription_count():
            return
        node_name = self._node.get_fully_qualified_name().lstrip('/')
        message = DiagnosticArray()
        for name, stream in streams.items():
            message.status.append(_status(f'{node_name}: {name or stream.matcher.topic}', stream))
            yield
        message.header.stamp.sec, message.header.stamp.nanosec = self._clock.stamp()
        self._publisher.publish(message)


def _status(name: str, stream: Stream) -> DiagnosticStatus:
    status = stream.input.status
    return DiagnosticStatus(
        level=_level(status.state), name=name, message=status.describe(),
        hardware_id=stream.matcher.topic,
        values=[KeyValue(key=key, value=str(value)) for key, value in stream.values().items()])


def _level(state: State) -> bytes:
    if state is State.OK:
        return DiagnosticStatus.OK
    if state.is_error:
        return DiagnosticStatus.ERROR
    return DiagnosticStatus.WARN
