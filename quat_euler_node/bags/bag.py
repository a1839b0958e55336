"""One recording, whatever its format and however it is split, compressed or cut off."""

from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from quat_euler_node.bags.compression import STEP, ZSTD_MAGIC, unpack
from quat_euler_node.bags.definitions import guard_for
from quat_euler_node.bags.mcap import Mcap
from quat_euler_node.bags.msg_path import MsgPath
from quat_euler_node.bags.parts import METADATA, is_bag_file, list_parts
from quat_euler_node.bags.ros1 import Ros1Bag
from quat_euler_node.bags.sqlite import Sqlite
from quat_euler_node.bags.storage import (
    BagError,
    Connection,
    DamageError,
    Faults,
    Storage,
    absolute,
)

__all__ = ['Bag', 'BagError', 'Connection', 'absolute', 'is_bag_file']

_FORMATS = Mcap, Sqlite, Ros1Bag


class Bag:
    """
    The connections and messages of an open recording.

    `notes` are all that its user should know of how it is read, and of what was recovered.
    """

    def __init__(
        self, path: Path, stack: ExitStack, recover: bool = False, msg_path: Iterable[Path] = (),
    ) -> None:
        """
        Open a bag's folder or a bare file, until `stack` closes.

        :param recover: read all that can be of a damaged recording.
        :param msg_path: where to look for the types that it does not define.
        :raise BagError: if it is missing, no bag, or damaged.
        :raise SettingError: if `msg_path` names something with no definitions.
        """
        self._stack = stack
        self._storages: list[Storage] = []
        self.topics: dict[str, list[Connection]] = {}
        self.notes: list[str] = []
        definitions = MsgPath(msg_path)

        path = path.parent if path.name == METADATA and path.exists() else path
        metadata = Faults(path / METADATA, recover, 'stale or damaged')
        files, listed, strangers = list_parts(path, metadata)
        if len(files) > 1 and (metadata.found or not listed):
            self.notes.append(
                f'reading {files[0].name} to {files[-1].name} as one split recording')
        self.notes += [f'leaving out {file}, which {METADATA} does not list' for file in strangers]
        for file in files:
            self._open(file, Faults(file, recover))
        self._gather_topics(definitions)

        for topic, count in listed.items():
            if (held := self.count(topic)) < count:
                metadata.add(f'it lists {count:,} messages on {topic} but holds {held:,}')
        total = sum(map(self.count, self.topics))
        if metadata.found:
            self.notes.append(f'{metadata}. Reading the {total:,} messages that the files hold')
        if recover and self.notes and not total:
            raise BagError(f'nothing could be recovered: {". ".join(self.notes)}')

    def count(self, topic: str) -> int:
        """Return how many messages a topic has."""
        return sum(
            storage.counts[key] for storage in self._storages for key in _keys(storage, topic))

    def messages(self, topic: str) -> Iterator[tuple[Connection, int, bytes]]:
        """
        Yield the connection, the recording time in nanoseconds, and the bytes of each message.

        :raise BagError: if the bag is damaged, or a borrowed definition does not fit it.
        """
        for storage in self._storages:
            keys = _keys(storage, topic)
            streams = {
                key: (storage.connections[key], guard_for(storage.connections[key]))
                for key in keys}
            faults, count = Faults(storage.faults.path, recover=False), 0
            with faults.catching():
                for key, time, data in storage.rows(keys) if keys else ():
                    connection, guard = streams[key]
                    # Only the metadata, which a bare file lacks, says that messages are packed.
                    if data[:4] == ZSTD_MAGIC and connection.msgdef.encoding == 'cdr':
                        data = _unpack_message(data, storage.faults.recover)
                    if guard:
                        guard(data)
                    count += 1
                    yield connection, time, data
            if count < (listed := sum(storage.counts[key] for key in keys)):
                faults.add(f'it lists {listed:,} messages on {topic} but holds {count:,}')

    def _open(self, path: Path, faults: Faults) -> None:
        """Add one file, and a note of what was recovered from it."""
        outcome = 'Nothing in it can be read'
        with faults.catching():
            if _begins(path, ZSTD_MAGIC):
                path = self._unpack_file(path, faults)
            kind = next((kind for kind in _FORMATS if _begins(path, kind.MAGIC)), None)
            if not kind:
                raise DamageError(
                    'it does not begin like an MCAP, sqlite3 or ROS 1 file'
                    if path.stat().st_size else 'it is empty')
            storage = kind(path, faults, self._scratch)
            self._stack.callback(storage.close)
            storage.open()
            self._storages.append(storage)
            if total := storage.counts.total():
                outcome = (
                    f'Recovered {total:,} messages from it, the last recorded at '
                    f'{storage.last_time / 1e9:.3f} s')
        if faults.found:
            self.notes.append(f'{faults}. {outcome}')

    def _gather_topics(self, msg_path: MsgPath) -> None:
        """Sort the connections by topic. One with no definition takes its type's from another."""
        connections = [c for storage in self._storages for c in storage.connections.values()]
        stored = {(c.msgtype, c.msgdef.encoding): c.msgdef for c in connections if c.msgdef.text}
        for connection in connections:
            definition = connection.msgdef
            if not definition.text:
                definition = stored.get((connection.msgtype, definition.encoding), definition)
            connection.msgdef = definition._replace(msg_path=msg_path)
            self.topics.setdefault(connection.topic, []).append(connection)

    def _unpack_file(self, path: Path, faults: Faults) -> Path:
        unpacked = self._scratch() / path.stem
        with faults.catching(), path.open('rb') as source, unpacked.open('wb') as target:
            target.writelines(unpack('zstd', iter(partial(source.read, STEP), b'')))
        return unpacked

    def _scratch(self) -> Path:
        return Path(self._stack.enter_context(TemporaryDirectory()))


def _keys(storage: Storage, topic: str) -> set[int]:
    return {key for key, connection in storage.connections.items() if connection.topic == topic}


def _begins(path: Path, magic: bytes) -> bool:
    with path.open('rb') as file:
        return file.read(len(magic)) == magic


def _unpack_message(data: bytes, recover: bool) -> bytes:
    try:
        return b''.join(unpack('zstd', [data]))
    except Exception:
        if recover:
            return b''  # to be dropped and counted as malformed
        raise
