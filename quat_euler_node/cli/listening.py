"""What the live commands share. Import this inside `ros_context`."""

from collections.abc import Callable
from functools import cached_property
import os
from time import monotonic, sleep

from rclpy.node import Node

from quat_euler_node.cli.options import CommandError
from quat_euler_node.cli.readout import Readout
from quat_euler_node.messages.finding import sole_imu
from quat_euler_node.ros.inputs import graph
from quat_euler_node.ros.inputs.clock import TICK
from quat_euler_node.ros.inputs.stream import Commons, Stream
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
    def commons(self) -> Commons:
        """What an input needs. Its clocks start on first use, and not while a topic is sought."""
        return Commons(self.node)

    def only_topic(self) -> str:
        """
        Return the one topic that holds an orientation or, among several, the one Imu.

        :raise CommandError: listing them, if there is no such topic.
        """
        end = monotonic() + DISCOVERY_SECONDS
        while monotonic() < end and not self._signals.received():
            sleep(0.1)
        found = graph.with_orientation(graph.published_topics(self.node))
        if topic := found[0][0] if len(found) == 1 else sole_imu(found):
            return topic
        self.node.destroy_node()
        names = ', '.join(topic for topic, _ in found)
        raise CommandError(f'choose a --topic: {names}' if found else graph.NOTHING_FOUND)

    def stream(self, settings: Settings, keeps_evidence: bool = False) -> Stream:
        """Return an input, read just as the node would read it."""
        return Stream(self.commons, settings, lambda _: None, keeps_evidence=keeps_evidence)

    def tick(self, stream: Stream, readout: Readout, quiet_about: tuple[str, ...] = ()) -> None:
        """Keep an input going, and show what is news, unless its subject starts so."""
        self.commons.clock.tick(is_working=bool(stream.pipeline.last))
        for notice in *self.commons.clock.news(), *stream.tick():
            if not str(notice.subject).startswith(quiet_about):
                readout.note(notice.text)

    def run(self, tick: Callable[[], bool | None], seconds: float) -> None:
        """Call `tick` until it returns True, the time is up, or a signal comes. Then leave."""
        end = monotonic() + seconds

        def on_timer() -> None:
            nonlocal end
            if tick():
                end = 0

        self.node.create_timer(TICK, on_timer)
        spin([self.node], until=lambda: self._signals.received() or monotonic() > end)
