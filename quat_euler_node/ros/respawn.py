"""Carrying a node's state over a respawn, where the launch file has asked for that."""

from collections.abc import Mapping
import os
from typing import Any

from rclpy.node import Node

from quat_euler_node.pipeline.live import LiveInput
from quat_euler_node.pipeline.respawn import VARIABLE, RespawnFile
from quat_euler_node.problems import Problem, launch_arguments
from quat_euler_node.ros.inputs.stream import Stream


class Respawn:
    """Wires a node to its file. With no file it does nothing."""

    def __init__(self, node: Node) -> None:
        """Read the file, if there is one."""
        self._node = node
        self._file: RespawnFile | None = None
        self.parameters: dict[str, Any] = {}  # those that were set at run time, before the respawn
        self._changes: Mapping[str, Any] = {}
        self._inputs: dict[str, LiveInput] = {}
        if VARIABLE in os.environ:
            self._file = RespawnFile(os.environ[VARIABLE])
            self.parameters = self._file.parameters

    def restore(self, streams: Mapping[str, Stream], changes: Mapping[str, Any]) -> None:
        """Give the inputs their state, and say so. From now on, save them and `changes`."""
        if not self._file:
            return
        self._changes = changes
        log = self._node.get_logger()
        if self._file.is_respawn:
            kept = launch_arguments(self.parameters) or 'none'
            log.info(f'carrying on after a respawn. Parameters that were set at run time: {kept}')
        for name, stream in streams.items():
            self._inputs[name] = stream.input
            stream.input.pipeline.on_tare = self.save
            kept = self._file.restore(name, stream.input)
            if kept:
                log.info(f'{stream.matcher.topic}: carrying on with {kept}')
        self.save()

    def save(self) -> None:
        """Write the state, if it has changed."""
        if self._file:
            self._file.save(self._changes, self._inputs)

    def problems(self) -> list[Problem]:
        """Return that the state cannot be kept."""
        if self._file:
            return self._file.problems()
        return []
