"""The node: orientation topics in, angles and diagnostics out."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from rcl_interfaces.msg import ParameterDescriptor
from rclpy.clock import Clock, ClockType
from rclpy.node import Node

from quat_euler_node.core.conventions import CONVENTIONS
from quat_euler_node.core.quaternions import Triple
from quat_euler_node.messages.sample import Sample
from quat_euler_node.monitors.clock import TICK
from quat_euler_node.monitors.log import LogLine
from quat_euler_node.pipeline.schedule import schedule
from quat_euler_node.ros.inputs.context import NodeContext
from quat_euler_node.ros.inputs.stream import Stream
from quat_euler_node.ros.outputs.diagnostics import Diagnostics
from quat_euler_node.ros.outputs.topics import Outputs
from quat_euler_node.ros.parameters import Inputs, Parameters
from quat_euler_node.ros.respawn import Respawn
from quat_euler_node.ros.runtime.internals import parameter_overrides
from quat_euler_node.ros.runtime.outbox import Outbox
from quat_euler_node.ros.tare import offer_tare
from quat_euler_node.settings import USE_SIM_TIME, SettingError, Settings
from quat_euler_node.settings.files import repeated_values

# Seconds for which a count of subscribers is trusted: for each source that there is, and at most.
_RECOUNT, _MAX_RECOUNT = 0.01, 0.1


class _Source(NamedTuple):
    name: str  # blank for the only one
    stream: Stream
    outputs: Outputs


class QuatEulerNode(Node):
    """Republish orientations as angles. It works under any rclpy executor."""

    def __init__(
        self, node_name: str = 'quat_euler', *, argv: Sequence[str] = (), **node_options: Any,
    ) -> None:
        """
        Read the parameters, advertise the outputs and start to look for the inputs.

        :param argv: the process's command line, so that a parameter's last value in it wins.
        :param node_options: as for rclpy's Node, such as `parameter_overrides`.
        :raise SettingError: if a parameter is wrong.
        """
        self._argv = argv
        super().__init__(node_name, **node_options)
        self.outbox = Outbox()
        self._respawn = Respawn(self)
        try:
            given = self._given() | self._respawn.parameters
            self._settings = Parameters(self, given, self._reconfigure)
            self._shared = NodeContext(self)
            self._diagnostics = Diagnostics(self, self._shared.clock.wall)
            self._sources = [
                self._add_source(prefix, settings)
                for prefix, settings in self._settings.inputs.items()]
        except SettingError:
            self.destroy_node()
            raise
        self._streams = {source.name: source.stream for source in self._sources}
        own_outputs = {name for source in self._sources for name in source.outputs.names}
        for stream in self._streams.values():
            stream.matcher.own_outputs = own_outputs
        self._respawn.restore(self._streams, self._settings.changes)
        offer_tare(self, self._streams, self._respawn.accept)

        self._schedule = schedule(len(self._sources))
        self._visits = 0
        self._is_working = False
        # On a steady clock, so that faults are reported while simulated time stands still.
        self.create_timer(TICK, self._tick, clock=Clock(clock_type=ClockType.STEADY_TIME))
        self._tick()

    def declare_parameter(
        self, name: str, value: Any = None, descriptor: ParameterDescriptor | None = None,
        ignore_override: bool = False,
    ) -> Any:
        """Declare as any node does, but read use_sim_time as loosely as the other settings."""
        if name == 'use_sim_time':
            value = USE_SIM_TIME.parse(self._given().get(name, value), name)
            descriptor, ignore_override = ParameterDescriptor(description=USE_SIM_TIME.help), True
        return super().declare_parameter(name, value, descriptor, ignore_override)

    def _given(self) -> dict[str, Any]:
        repeated = repeated_values(self._argv, self.get_fully_qualified_name())
        return parameter_overrides(self) | repeated

    def _add_source(self, prefix: str, settings: Settings) -> _Source:
        def rates(sample: Sample) -> Triple | None:
            return stream.input.rates(sample)

        recount = min(_RECOUNT * len(self._settings.inputs), _MAX_RECOUNT)
        topic = prefix.replace('.', '/') + 'euler'
        outputs = Outputs(self, topic, settings, rates, recount, self.outbox)
        stream = Stream(self._shared, settings, outputs.publish, outputs.latch)
        convention = CONVENTIONS[settings.convention]
        legend = ', '.join(
            f'{axis} = {name} ({meaning})' for axis, name, meaning
            in zip('xyz', convention.names, convention.meanings, strict=True))
        unit = {True: 'degrees', False: 'radians'}[settings.degrees]
        self.get_logger().info(
            f'reading {stream.matcher.topic}, publishing {outputs.euler.name} in {unit}: {legend}')
        changed = settings.differences()
        if changed:
            values = ', '.join(f'{name}={value}' for name, value in changed.items())
            self.get_logger().info(f'{stream.matcher.topic}: not at their defaults: {values}')
        return _Source(prefix.rstrip('.'), stream, outputs)

    def _reconfigure(self, changed: Inputs) -> None:
        for prefix, settings in changed.items():
            name = prefix.rstrip('.')
            self._streams[name].input.calibration.set_settings(settings)
            self._respawn.accept(name)

    def _tick(self) -> None:
        self._log(self._shared.tick(self._is_working))
        for number, is_thorough in next(self._schedule):
            self._visits += 1
            self._visit(self._sources[number], is_thorough)
        self._respawn.save()
        if self._visits >= len(self._sources):  # each input has a status
            self._diagnostics.publish(self._streams, self._shared.clock.wall)

    def _visit(self, source: _Source, thorough: bool) -> None:
        name, stream, outputs = source
        self._log(stream.tick(thorough, self._respawn.problems(name)))
        outputs.tick(stream.input)
        self._diagnostics.follow(stream)
        self._is_working = self._is_working or stream.input.last is not None

    def _log(self, lines: Sequence[LogLine]) -> None:
        for line in lines:
            # rclpy ties a severity to the line of code that logs, so each needs its own.
            if line.level == 'error':
                self.get_logger().error(line.text)
            elif line.level == 'warning':
                self.get_logger().warning(line.text)
            else:
                self.get_logger().info(line.text)
