"""One recording, whatever its format and however it is split or compressed."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
import re
import shutil
import sys
from tempfile import TemporaryDirectory
from typing import Any

from rosbags.interfaces import Connection
from rosbags.rosbag2 import Reader

from quat_euler_node.bags.ros1 import StreamingReader

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

_ENDINGS = '.mcap', '.db3', '.bag', '.mcap.zstd', '.db3.zstd'
_METADATA = 'metadata.yaml'
_PART = re.compile(r'_(\d+)\.[a-z][a-z3.]+$')
_ZSTD_MAGIC = b'\x28\xb5\x2f\xfd'


class BagError(Exception):
    """A bag that cannot be read. The message says why."""


def is_bag_file(path: Path) -> bool:
    """Return whether a file is named like a part of a recording."""
    return path.name.endswith(_ENDINGS) or path.name == _METADATA


class Bag:
    """The connections and messages of an open recording."""

    def __init__(self, path: Path, stack: ExitStack) -> None:
        """
        Open a bag's folder or a bare file, until `stack` closes.

        :raise BagError: if it is missing, no bag, or damaged.
        """
        self._path = path
        self.parts = _parts(path)
        with self._reporting_damage():
            self._readers = [_open(part, stack) for part in self.parts]
        self.topics: dict[str, list[Connection]] = {}
        for reader in self._readers:
            for connection in reader.connections:
                self.topics.setdefault(absolute(connection.topic), []).append(connection)

    def count(self, topic: str) -> int:
        """Return how many messages a topic has."""
        return sum(connection.msgcount for connection in self.topics[topic])

    def messages(self, topic: str) -> Iterator[tuple[Connection, int, bytes]]:
        """
        Yield the connection, the recording time in nanoseconds, and the bytes of each message.

        :raise BagError: if the bag is damaged, or ends early.
        """
        count = 0
        with self._reporting_damage():
            for reader in self._readers:
                wanted = [c for c in reader.connections if absolute(c.topic) == topic]
                is_ros1 = isinstance(reader, StreamingReader)
                rows = (reader.stream if is_ros1 else reader.messages)(wanted) if wanted else ()
                for connection, time, data in rows:
                    # Only the metadata, which a bare file lacks, says that messages are packed.
                    if not is_ros1 and data[:4] == _ZSTD_MAGIC:
                        data = zstd.decompress(data)
                    count += 1
                    yield connection, time, data
        if count < self.count(topic):
            raise BagError(
                f'{self._path} is truncated or damaged: it lists {self.count(topic):,} messages '
                f'on {topic} but holds {count:,}. Try "ros2 bag reindex"')

    @contextmanager
    def _reporting_damage(self) -> Iterator[None]:
        try:
            yield
        except PermissionError as error:
            raise BagError(f'{error.filename} cannot be read: {error.strerror}') from None
        except Exception as error:  # damage shows in the errors of struct, sqlite, zstd and more
            reason = ' '.join(str(error).split()).rstrip('.') or type(error).__name__
            raise BagError(
                f'{self._path} cannot be read, and may be truncated or damaged ({reason}). Copy '
                'it again, or try "mcap recover", "ros2 bag reindex" or "rosbag reindex"'
            ) from None


def absolute(topic: str) -> str:
    """Return a topic's name with one leading slash."""
    return '/' + topic.lstrip('/')


def _parts(path: Path) -> list[Path]:
    """Return the folder or the files to read, in order."""
    if not path.exists():
        raise BagError(f'{path} does not exist')
    if path.name == _METADATA:
        return [path.parent]
    if (path / _METADATA).exists():
        return [path]
    files = [file for file in (path.iterdir() if path.is_dir() else [path]) if is_bag_file(file)]
    if not files:
        raise BagError(
            f'{path} is not a bag; give a file that ends in {", ".join(_ENDINGS)}, or its folder')
    if len(files) == 1:
        return files
    # The parts of a split recording count up in a last _N. ROS 1 also puts a date in each name.
    numbered = {int(n[1]): file for file in files if (n := _PART.search(file.name))}
    is_series = len(numbered) == len(files) == max(numbered) - min(numbered) + 1
    if not is_series or len({re.sub(r'\d+', '', file.name) for file in files}) > 1:
        names = ', '.join(sorted(file.name for file in files))
        raise BagError(
            f'{path} holds several recordings, or a split one with a part missing; give one of: '
            f'{names}')
    return [numbered[n] for n in sorted(numbered)]


def _open(path: Path, stack: ExitStack) -> Any:
    if path.is_file() and path.suffix == '.bag':
        return stack.enter_context(StreamingReader(path))
    if path.is_file() and path.suffix == '.zstd':
        unpacked = Path(stack.enter_context(TemporaryDirectory()), path.stem)
        with zstd.open(path) as source, unpacked.open('wb') as target:
            shutil.copyfileobj(source, target)
        path = unpacked
    return stack.enter_context(Reader(path))
