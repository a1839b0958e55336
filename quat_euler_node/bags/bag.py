"""One recording, whatever its format and however it is split, compressed or truncated."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from quat_euler_node.bags.compression import READ_SIZE, ZSTD_MAGIC, decompress
from quat_euler_node.bags.definitions import size_check_for
from quat_euler_node.bags.mcap import Mcap
from quat_euler_node.bags.msg_path import MsgPath
from quat_euler_node.bags.parts import METADATA, is_bag_file, list_parts
from quat_euler_node.bags.ros1 import Ros1Bag
from quat_euler_node.bags.sqlite import Sqlite
from quat_euler_node.bags.storage import (
    BagError,
    Connection,
    DamageError,
    DamageLog,
    Storage,
    absolute,
)

__all__ = ['Bag', 'BagError', 'Connection', 'absolute', 'is_bag_file']

_FORMATS: tuple[type[Storage], ...] = Mcap, Sqlite, Ros1Bag


class Bag:
    """
    The connections and messages of an open recording.

    `notes` tell the user how it is read, and what was recovered.
    """

    def __init__(
        self, path: Path, stack: ExitStack, recover: bool = False, msg_path: Iterable[Path] = (),
    ) -> None:
        """
        Open a bag's folder or a bare file, until `stack` closes.

        :param recover: read what is left of a damaged recording.
        :param msg_path: where to look for the types that it does not define.
        :raise BagError: if it is missing, not a bag, or damaged.
        :raise SettingError: if `msg_path` names something with no definitions.
        """
        self._stack = stack
        # These go last, after the files in them are closed: Windows cannot remove an open file.
        self._temporary_folders = stack.enter_context(ExitStack())
        self._storages: list[Storage] = []
        self.topics: dict[str, list[Connection]] = {}
        self.notes: list[str] = []
        definitions = MsgPath(msg_path)

        if path.name == METADATA and path.exists():
            path = path.parent
        metadata = DamageLog(path / METADATA, recover, 'stale or damaged')
        files, listed, other_recordings = list_parts(path, metadata)
        if len(files) > 1 and (metadata.found or not listed):
            self.notes.append(
                f'reading {files[0].name} to {files[-1].name} as one split recording')
        for file in other_recordings:
            self.notes.append(f'ignoring {file}, which {METADATA} does not list')
        for file in files:
            self._open(file, DamageLog(file, recover))
        self._gather_topics(definitions)

        for topic, count in listed.items():
            held = self.count(topic)
            if held < count:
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

    def messages(
        self, *topics: str, skips_misfit: Callable[[str, BagError], bool] = lambda *_: False,
    ) -> Iterator[tuple[Connection, int, bytes]]:
        """
        Yield the connection, the recording time in nanoseconds, and the bytes of each message.

        :param skips_misfit: says whether to go on, given a topic whose definition does not fit.
        :raise BagError: if the bag is damaged, or a definition from a file does not fit it.
        """
        for storage in self._storages:
            keys = {key for topic in topics for key in _keys(storage, topic)}
            if not keys:
                continue
            streams = {
                key: (storage.connections[key], size_check_for(storage.connections[key]))
                for key in keys}
            damage, count = DamageLog(storage.damage.path, recover=False), 0
            with damage.catching():
                for key, time, data in storage.rows(keys):
                    connection, check_size = streams[key]
                    # A bare file has no metadata to say that its messages are compressed.
                    if data[:4] == ZSTD_MAGIC and connection.msgdef.encoding == 'cdr':
                        data = _decompress_message(data, storage.damage.recover)
                    try:
                        if check_size:
                            check_size(data)
                    except BagError as error:
                        if not skips_misfit(connection.topic, error):
                            raise
                    count += 1
                    yield connection, time, data
            listed = sum(storage.counts[key] for key in keys)
            if count < listed:
                names = ', '.join(topics)
                damage.add(f'it lists {listed:,} messages on {names} but holds {count:,}')

    def _open(self, path: Path, damage: DamageLog) -> None:
        """Add one file, and a note of what was recovered from it."""
        outcome = 'Nothing in it can be read'
        with damage.catching():
            if _begins(path, ZSTD_MAGIC):
                path = self._decompress_file(path, damage)
            storage = _format_of(path)(path, damage, self._scratch)
            self._stack.callback(storage.close)
            storage.open()
            self._storages.append(storage)
            total = storage.counts.total()
            if total:
                outcome = (
                    f'Recovered {total:,} messages from it, the last recorded at '
                    f'{storage.last_time / 1e9:.3f} s')
        if damage.found:
            self.notes.append(f'{damage}. {outcome}')

    def _gather_topics(self, msg_path: MsgPath) -> None:
        """Group the connections by topic. One with no definition takes that of another file."""
        connections = [c for storage in self._storages for c in storage.connections.values()]
        stored = {(c.msgtype, c.msgdef.encoding): c.msgdef for c in connections if c.msgdef.text}
        for connection in connections:
            definition = connection.msgdef
            if not definition.text:
                definition = stored.get((connection.msgtype, definition.encoding), definition)
            connection.msgdef = definition._replace(msg_path=msg_path)
            self.topics.setdefault(connection.topic, []).append(connection)

    def _decompress_file(self, path: Path, damage: DamageLog) -> Path:
        decompressed = self._scratch() / path.stem
        with damage.catching(), path.open('rb') as source, decompressed.open('wb') as target:
            target.writelines(decompress('zstd', iter(partial(source.read, READ_SIZE), b'')))
        return decompressed

    def _scratch(self) -> Path:
        return Path(self._temporary_folders.enter_context(TemporaryDirectory()))


def _keys(storage: Storage, topic: str) -> set[int]:
    return {key for key, connection in storage.connections.items() if connection.topic == topic}


def _format_of(path: Path) -> type[Storage]:
    for storage_class in _FORMATS:
        if _begins(path, storage_class.MAGIC):
            return storage_class
    if not path.stat().st_size:
        raise DamageError('it is empty')
    raise DamageError('it does not begin like an MCAP, sqlite3 or ROS 1 file')


def _begins(path: Path, magic: bytes) -> bool:
    with path.open('rb') as file:
        return file.read(len(magic)) == magic


def _decompress_message(data: bytes, recover: bool) -> bytes:
    try:
        return b''.join(decompress('zstd', [data]))
    except Exception:
        if recover:
            return b''  # to be dropped and counted as malformed
        raise
