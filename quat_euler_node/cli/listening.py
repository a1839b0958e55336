"""What the live commands share. Import this inside `ros_context`."""

from collections.abc import Callable, Iterable
from functools import cached_property
import os
from time import monotonic, sleep

from rclpy.node import Node

from quat_euler_node.cli.options import CommandError
from quat_euler_node.cli.readout import Readout
from quat_euler_node.messages.finding import sole_imu
from quat_euler_node.monitors.clock import TICK
from quat_euler_node.monitors.monitor import Monitor
from quat_euler_node.problems import State
from quat_euler_node.ros.inputs import graph
from quat_euler_node.ros.inputs.context import NodeContext
from quat_euler_node.ros.inputs.stream import Stream
from quat_euler_node.ros.runtime.executor import spin
from quat_euler_node.ros.runtime.process import StopSignals
from quat_euler_node.settings import Settings

# DDS gives no sign that discovery is complete, and a participant that was missed at first
# announces itself again only after three seconds.
DISCOVERY_SECONDS = 4.5


class Listener:
    """A node that publishes nothing."""

    def __init__(self, command: str, signals: StopSignals) -> None:
        """Join the graph."""
        self.node = Node(f'quat_euler_{command}_{os.getpid()}', start_parameter_services=False)
        self._signals = signals

    @cached_property
    def shared(self) -> NodeContext:
        """What an input needs. Its clocks start on first use, and not while a topic is sought."""
        return NodeContext(self.node)

    def only_topic(self) -> str:
        """
        Return the one topic that holds an orientation or, among several, the one Imu.

        :raise CommandError: listing them, if there is no such topic.
        """
        end = monotonic() + DISCOVERY_SECONDS
        while monotonic() < end and not self._signals.received():
            sleep(0.1)
        found = graph.with_orientation(graph.published_topics(self.node))
        names = [name for name, _ in found]
        if len(names) == 1:
            return names[0]
        imu = sole_imu(found)
        if imu:
            return imu
        self.node.destroy_node()
        if names:
            raise CommandError(f'choose a --topic: {", ".join(names)}')
        raise CommandError(graph.NOTHING_FOUND)

    def stream(
        self, settings: Settings, keeps_evidence: bool = False,
        extra_monitors: Iterable[Monitor] = (),
    ) -> Stream:
        """Return an input, read just as the node would read it."""
        return Stream(
            self.shared, settings, lambda _: None, keeps_evidence=keeps_evidence,
            extra_monitors=extra_monitors)

    def tick(self, streams: Iterable[Stream], readout: Readout, tells_doubts: bool = True) -> None:
        """Keep some inputs going, and show what the node would log."""
        streams = list(streams)
        lines = self.shared.tick(is_working=any(stream.input.last for stream in streams))
        for stream in streams:
            lines += stream.tick()
        for line in lines:
            if tells_doubts or line.state is not State.DOUBTFUL:
                readout.note(line.text)

    def run(self, tick: Callable[[], bool | None], seconds: float) -> None:
        """Call `tick` until it returns True, the time is up, or a signal comes. Then leave."""
        end = monotonic() + seconds

        def on_timer() -> None:
            nonlocal end
            if tick():
                end = 0

        self.node.create_timer(TICK, on_timer)
        spin([self.node], until=lambda: self._signals.received() or monotonic() > end)
