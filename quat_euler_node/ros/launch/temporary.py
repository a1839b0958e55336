"""A file that lasts no longer than one launch."""

from pathlib import Path
import subprocess
import sys
from tempfile import mkdtemp

# launch runs no clean-up when SIGTERM or SIGHUP ends it. But its pipes close however it ends, so a
# small process waits for that. systemd sends its SIGTERM to this process too.
_REMOVER = """
import shutil, signal, sys
signal.signal(signal.SIGTERM, signal.SIG_IGN)
sys.stdin.read()
shutil.rmtree(sys.argv[1], ignore_errors=True)
"""


class TemporaryFile:
    """A file in a private folder, which goes when this object does, or the launch."""

    def __init__(self, name: str, text: str) -> None:
        """
        Write the file.

        :raise OSError: if no temporary folder can be written to.
        """
        self.path = Path(mkdtemp(prefix='quat_euler_'), name)
        self._remover = subprocess.Popen(
            [sys.executable, '-I', '-S', '-c', _REMOVER, self.path.parent],
            stdin=subprocess.PIPE, start_new_session=True)
        self.path.write_text(text)

    def remove(self) -> None:
        """Remove the folder now. This may be called again."""
        assert self._remover.stdin
        self._remover.stdin.close()
        self._remover.wait()
