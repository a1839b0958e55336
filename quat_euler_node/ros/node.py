"""The node: orientation topics in, angles and diagnostics out."""

from collections.abc import Sequence
import math
from typing import Any, NamedTuple

from diagnostic_msgs.msg import DiagnosticArray
from rcl_interfaces.msg import ParameterDescriptor
from rclpy.clock import Clock, ClockType
from rclpy.node import Node

from quat_euler_node.core.conventions import CONVENTIONS
from quat_euler_node.ros.inputs.clock import TICK
from quat_euler_node.ros.inputs.notices import Notice
from quat_euler_node.ros.inputs.stream import Commons, Stream
from quat_euler_node.ros.outputs import diagnostics
from quat_euler_node.ros.outputs.topics import Outputs
from quat_euler_node.ros.parameters import Inputs, Parameters
from quat_euler_node.ros.runtime.endpoints import advertise, qos_profile
from quat_euler_node.ros.runtime.internals import parameter_overrides
from quat_euler_node.ros.tare import offer_tare
from quat_euler_node.settings import USE_SIM_TIME, SettingError, Settings
from quat_euler_node.settings.files import repeated_values

# So that many sources stay cheap, a tick visits a few in turn, but each at least once a second.
# Two of those visits, or one in five, ask the graph about publishers without a reason.
_VISITS, _THOROUGH_VISITS, _MOST_BETWEEN = 4, 2, 5

# Seconds for which a count of subscribers is trusted: for each source that there is, and at most.
_RECOUNT, _LATEST_RECOUNT = 0.01, 0.1

# Seconds between diagnostics.
_REPORT = 1.0


class _Source(NamedTuple):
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
        try:
            self._settings = Parameters(self, self._given(), self._reconfigure)
            self._diagnostics = advertise(self, DiagnosticArray, '/diagnostics', qos_profile(10))
            self._commons = Commons(self)
            self._sources = {
                prefix: self._add_source(prefix, settings)
                for prefix, settings in self._settings.inputs.items()}
        except SettingError:
            self.destroy_node()
            raise
        own_outputs = {name for _, outputs in self._sources.values() for name in outputs.names}
        for stream, _ in self._sources.values():
            stream.matcher.own_outputs = own_outputs
        offer_tare(self, {prefix[:-1]: stream for prefix, (stream, _) in self._sources.items()})

        # On a steady clock, so that faults are reported while simulated time stands still.
        self._visits, self._next_report = 0, self._commons.clock.wall + _REPORT
        self._is_working = False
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
        recount = min(_RECOUNT * len(self._settings.inputs), _LATEST_RECOUNT)
        outputs = Outputs(self, prefix.replace('.', '/') + 'euler', settings, recount)
        stream = Stream(self._commons, settings, outputs.publish, outputs.latch)
        convention = CONVENTIONS[settings.convention]
        legend = ', '.join(
            f'{axis} = {name} ({meaning})' for axis, name, meaning
            in zip('xyz', convention.names, convention.meanings, strict=True))
        self.get_logger().info(
            f'reading {stream.matcher.topic}, publishing {outputs.euler.name} in '
            f'{"degrees" if settings.degrees else "radians"}: {legend}')
        if changed := settings.differences():
            values = ', '.join(f'{name}={value}' for name, value in changed.items())
            self.get_logger().info(f'{stream.matcher.topic}: not at their defaults: {values}')
        return _Source(stream, outputs)

    def _reconfigure(self, inputs: Inputs) -> None:
        for prefix, settings in inputs.items():
            self._sources[prefix].stream.pipeline.configure(settings)

    def _tick(self) -> None:
        self._commons.clock.tick(self._is_working)
        for notice in self._commons.clock.news():
            self._log(notice)
        sources = list(self._sources.values())
        visits = min(len(sources), max(_VISITS, math.ceil(len(sources) * TICK)))
        between = min(math.ceil(visits / _THOROUGH_VISITS), _MOST_BETWEEN)
        for _ in range(visits):
            lap, index = divmod(self._visits, len(sources))
            self._visits += 1
            stream, outputs = sources[index]
            for notice in stream.tick(thorough=(lap + index) % between == 0):
                self._log(notice)
            outputs.catch_up(stream.pipeline.last, stream.health)
            self._is_working |= bool(stream.pipeline.last)
        if self._commons.clock.wall > self._next_report:  # by time, as a stall swallows ticks
            self._next_report = self._commons.clock.wall + _REPORT - TICK / 2
            self._publish_diagnostics()

    def _publish_diagnostics(self) -> None:
        if not self._diagnostics.get_subscription_count():
            return
        name, clock = self.get_fully_qualified_name().lstrip('/'), self._commons.clock
        message = DiagnosticArray(status=[
            diagnostics.status(f'{name}: {prefix[:-1] or stream.matcher.topic}', stream, clock)
            for prefix, (stream, _) in self._sources.items()])
        message.header.stamp = self.get_clock().now().to_msg()
        self._diagnostics.publish(message)

    def _log(self, notice: Notice) -> None:
        # rclpy ties a severity to the line of code that logs, so each needs its own.
        if notice.level == 'error':
            self.get_logger().error(notice.text)
        elif notice.level == 'warning':
            self.get_logger().warning(notice.text)
        else:
            self.get_logger().info(notice.text)
