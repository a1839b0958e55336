"""The settings as ROS parameters: read as typed, declared clean, and a few changed live."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from rcl_interfaces.msg import ParameterDescriptor, SetParametersResult
from rclpy.node import Node
from rclpy.parameter import Parameter

from quat_euler_node.settings import SETTINGS, Scope, SettingError, Settings, definitions
from quat_euler_node.settings.sources import Inputs, explain_unknown, resolve_sources

_PER_SOURCE = definitions(Scope.SOURCE)


class Parameters:
    """The parameters of one node."""

    def __init__(
        self, node: Node, overrides: Mapping[str, Any], on_change: Callable[[Inputs], None],
    ) -> None:
        """
        Declare the parameters, and warn of any that was given and is none of them.

        :param on_change: gets the inputs that a change at run time is meant for.
        :raise SettingError: if a value is wrong.
        """
        self._node, self._on_change = node, on_change
        self._given = {name: value for name, value in overrides.items() if value is not None}
        self.changes: dict[str, Any] = {}  # the values that were set while the node ran
        self._is_echoing = False
        top, self.inputs = resolve_sources(self._given)

        self._declare('', top, Scope.NODE)
        for prefix in filter(None, self.inputs):
            self._declare(prefix, self.inputs[prefix], Scope.SOURCE)
        for name in overrides:
            if not node.has_parameter(name):
                reason = explain_unknown(name, self.inputs)
                node.get_logger().warning(f'ignoring a parameter: {reason}')
        node.add_on_set_parameters_callback(self._on_set)

    def _declare(self, prefix: str, settings: Settings, scope: Scope) -> None:
        for name, value in settings.values(scope).items():
            setting = SETTINGS[name]
            descriptor = ParameterDescriptor(
                description=setting.help, additional_constraints=setting.parser.accepts,
                read_only=not setting.live, dynamic_typing=setting.live)
            self._node.declare_parameter(prefix + name, _for_ros(value), descriptor, True)

    def _on_set(self, parameters: Sequence[Parameter]) -> SetParametersResult:
        changes = {p.name: p.value for p in parameters if p.name.rpartition('.')[2] in SETTINGS}
        if changes and not self._is_echoing:
            try:
                _, self.inputs = resolve_sources(self._given | changes)
            except SettingError as error:
                return SetParametersResult(successful=False, reason=str(error))
            self._given |= changes
            self.changes |= changes
            self._on_change({
                prefix: settings for prefix, settings in self.inputs.items()
                if any(name.startswith(prefix) or '.' not in name for name in changes)})
            self._echo_inherited(changes)
        return SetParametersResult(successful=True)

    def _echo_inherited(self, changes: Mapping[str, Any]) -> None:
        """Show a new top-level value in the parameters of the sources that fall back to it."""
        self._is_echoing = True
        try:
            self._node.set_parameters([
                Parameter(prefix + name, value=_for_ros(getattr(settings, name)))
                for prefix, settings in self.inputs.items() for name in changes
                if name in _PER_SOURCE and prefix + name not in self._given])
        finally:
            self._is_echoing = False


def _for_ros(value: Any) -> Any:
    if isinstance(value, tuple):
        # ROS cannot tell the type of an empty list, nor load one from a file.
        return list(value) or ''
    return value
