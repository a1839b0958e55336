"""The node: orientation topics in, angles and diagnostics out."""

from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
import re
from typing import Any, NamedTuple

from rcl_interfaces.msg import ParameterDescriptor
from rclpy.node import Node

from quat_euler_node.core.conventions import CONVENTIONS
from quat_euler_node.core.quaternions import Triple
from quat_euler_node.escaping import escaped
from quat_euler_node.messages.sample import Sample
from quat_euler_node.monitors.clock import TICK
from quat_euler_node.monitors.log import LogLine
from quat_euler_node.pipeline.building import build_inputs
from quat_euler_node.pipeline.input import Input
from quat_euler_node.problems import Code
from quat_euler_node.ros.inputs.context import NodeContext
from quat_euler_node.ros.inputs.stream import Stream
from quat_euler_node.ros.outputs.diagnostics import Diagnostics
from quat_euler_node.ros.outputs.fault import REPEAT_PERIOD
from quat_euler_node.ros.outputs.topics import OutputContext, Outputs
from quat_euler_node.ros.parameters import Parameters
from quat_euler_node.ros.respawn import Respawn
from quat_euler_node.ros.runtime.internals import parameter_overrides
from quat_euler_node.ros.runtime.outbox import Outbox
from quat_euler_node.ros.runtime.slices import SlicedTimer
from quat_euler_node.ros.runtime.subscribers import SubscriberTypes
from quat_euler_node.ros.services import offer_services
from quat_euler_node.settings import USE_SIM_TIME, SettingError, Settings
from quat_euler_node.settings.files import repeated_values
from quat_euler_node.settings.sources import Inputs

# To ask the graph about publishers is slow. Without a reason, a tick does it for this many inputs.
_LOOKUPS = 2

# An input that stays silent has a fault already. It is judged at least once in this many ticks.
_SILENT_TICKS = 5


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
        self._worker = ThreadPoolExecutor(max_workers=1, thread_name_prefix='quat_euler')
        self._sources: list[_Source] = []  # a reference comes before those relative to it
        self._references: list[Stream] = []  # those that are no source
        super().__init__(node_name, **node_options)
        self.outbox = Outbox()
        self._respawn = Respawn(self)
        try:
            given = self._given() | self._respawn.parameters
            self._settings = Parameters(self, given, self._reconfigure)
            self._shared = NodeContext(self)
            self._diagnostics = Diagnostics(self, self._shared.clock)
            sources = {prefix.rstrip('.'): each for prefix, each in self._settings.inputs.items()}
            self._names = list(sources)
            build_inputs(sources, sources, self._add_input, self._resolve)
        except SettingError:
            self.destroy_node()
            raise
        self._streams = {source.name: source.stream for source in self._sources}
        own_outputs = {name for source in self._sources for name in source.outputs.names}
        for stream in *self._streams.values(), *self._references:
            stream.matcher.own_outputs = own_outputs
        self._respawn.restore(self._streams, self._settings.changes)
        offer_services(self, self._streams, after=self._respawn.save)

        self._subscriber_types = SubscriberTypes(self)
        self._laps = 0
        SlicedTimer(self, TICK, self._tick)
        SlicedTimer(self, REPEAT_PERIOD, self._repeat_faults)
        self._relatives = [
            (source.stream.input.guard, source.stream.input.relative) for source in self._sources
            if source.stream.input.relative]
        if self._relatives:
            backlogs = SlicedTimer(self, TICK, self._answer_backlogs)
            for _, relative in self._relatives:
                relative.on_backlog = backlogs.start_soon

    def destroy_node(self) -> None:
        """Report a fault of every input, end the thread, and then all that any node has."""
        for source in self._sources:
            with suppress(Exception):  # rcl's, since the context may have been shut down
                source.outputs.fault.set(True)
        self._worker.shutdown(cancel_futures=True)
        super().destroy_node()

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

    def _resolve(self, topic: str) -> str:
        return str(self.resolve_topic_name(topic))

    def _add_input(self, name: str, settings: Settings) -> Input:
        if name in self._names:
            self._sources.append(self._new_source(name, settings))
            return self._sources[-1].stream.input
        self._references.append(
            Stream(self._shared, settings, lambda _: None, worker=self._worker))
        return self._references[-1].input

    def _new_source(self, name: str, settings: Settings) -> _Source:
        def angular_velocity(sample: Sample) -> Triple | None:
            return stream.input.angular_velocity(sample)

        shared = OutputContext(self, self.outbox, self._worker, len(self._names))
        outputs = Outputs(
            shared, f'{name}/euler'.lstrip('/'), settings, angular_velocity,
            self._names.index(name))
        stream = Stream(
            self._shared, settings, outputs.publish, outputs.latch, worker=self._worker)
        convention = CONVENTIONS[settings.convention]
        legend = ', '.join(
            f'{axis} = {angle} ({meaning})' for axis, angle, meaning
            in zip('xyz', convention.names, convention.meanings, strict=True))
        if settings.relative_to:
            legend = re.sub('north|world x', f'the nose of {settings.relative_to}', legend)
        unit = {True: 'degrees', False: 'radians'}[settings.degrees]
        self.get_logger().info(
            f'reading {stream.matcher.topic}, publishing {outputs.euler.name} in {unit}: {legend}')
        changed = settings.differences()
        if changed:
            values = ', '.join(f'{key}={value}' for key, value in changed.items())
            self.get_logger().info(f'{stream.matcher.topic}: not at their defaults: {values}')
        return _Source(name, stream, outputs)

    def _reconfigure(self, changed: Inputs) -> None:
        for prefix, settings in changed.items():
            source = self._streams[prefix.rstrip('.')].input
            source.calibration.set_settings(settings)
            source.latch.held.pop(Code.STATE_LOST, None)  # the user has set the heading again
        self._respawn.save()

    def _repeat_faults(self) -> Iterator[None]:
        for source in self._sources:
            with source.outputs.guard:
                source.outputs.fault.repeat()
            yield

    def _answer_backlogs(self) -> Iterator[None]:
        for guard, relative in self._relatives:
            with guard:
                yield from relative.answer()

    def _tick(self) -> Iterator[None]:
        is_working = any(stream.input.last for stream in self._streams.values())
        self._log(self._shared.tick(is_working))
        if all(stream.input.stays_silent for stream in self._streams.values()):
            return _without_pauses(self._review())  # no sample waits, and each pause costs CPU
        return self._review()

    def _review(self) -> Iterator[None]:
        """Judge every input and report on them all. Samples are taken at each yield."""
        self._laps += 1
        for number, stream in enumerate(self._references):
            with stream.input.guard:  # those relative to it log its problems
                stream.tick(thorough=(number + self._laps) % len(self._references) == 0)
            yield
        for number, (_, stream, outputs) in enumerate(self._sources):
            is_thorough = (number + _LOOKUPS * self._laps) % len(self._sources) < _LOOKUPS
            is_turn = is_thorough or (number + self._laps) % _SILENT_TICKS == 0
            if stream.input.stays_silent and not is_turn:
                continue
            with stream.input.guard:
                others = [*self._respawn.problems(), *outputs.guard.problems()]
                self._log(stream.tick(is_thorough, others))
                self._diagnostics.follow(stream)
            with stream.input.guard:
                outputs.tick(stream.input, stream.matcher.topic)
            yield
        with self._shared.guard:
            self._respawn.save()
        with self._shared.guard:
            yield from self._diagnostics.publish(self._streams)
        with self._shared.guard:
            yield from self._subscriber_types.review()

    def _log(self, lines: Sequence[LogLine]) -> None:
        for line in lines:
            text = escaped(line.text)
            # rclpy ties a severity to the line of code that logs, so each needs its own.
            if line.level == 'error':
                self.get_logger().error(text)
            elif line.level == 'warning':
                self.get_logger().warning(text)
            else:
                self.get_logger().info(text)


def _without_pauses(steps: Iterator[None]) -> Iterator[None]:
    for _ in steps:
        pass
    yield
