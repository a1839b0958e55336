"""The file in which a node keeps its state for a respawn. It lasts as long as one launch."""

from pathlib import Path
from tempfile import TemporaryDirectory

from launch import LaunchContext

from quat_euler_node.pipeline import respawn


class RespawnFolder:
    """A private folder for the file. If launch ends in a crash of the node, Python removes it."""

    def __init__(self) -> None:
        """Make the file. If that fails, the node finds none and says so."""
        self._folder: TemporaryDirectory[str] | None = None
        path = Path('/no-writable-temporary-folder', 'state.json')
        try:
            self._folder = TemporaryDirectory(prefix='quat_euler_')
            path = Path(self._folder.name, path.name)
            path.write_text(respawn.FRESH)
        except OSError:
            pass
        self.environment = {respawn.VARIABLE: str(path)}

    def on_exit(self, _: object, context: LaunchContext) -> None:
        """Remove the folder once the node has ended for the last time."""
        if self._folder and context.is_shutdown:
            self._folder.cleanup()
