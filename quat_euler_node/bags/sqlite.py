"""rosbag2's sqlite3 files, with their write-ahead logs, read without changing either."""

from collections.abc import Iterable
from operator import itemgetter
import os
from pathlib import Path
import shutil
import sys
from typing import cast

import apsw

from quat_euler_node.bags.storage import Connection, DamageError, Definition, Storage

# From https://sqlite.org/fileformat.html
_LOG_MAGIC = b'\x37\x7f\x06'
_LOG_HEADER, _FRAME_HEADER = 32, 24
_MAX_PAGE_SIZE = 1 << 16  # which the header stores as 1


class Sqlite(Storage):
    """A database of any of rosbag2's schema versions."""

    MAGIC = b'SQLite format 3\0'

    _database: apsw.Connection | None = None
    _table = 'messages'

    def open(self) -> None:
        """Find the topics, and count their messages."""
        self._database = _connect(*self._readable_file())
        try:
            self._select('SELECT count(*) FROM sqlite_master')
        except apsw.CorruptError:
            self.damage.add('pages are missing')
            self._select('PRAGMA writable_schema = ON')  # which makes SQLite tolerate that

        texts = {}
        if self._select('PRAGMA table_info(message_definitions)').fetchall():
            texts = {name: (syntax, text) for name, syntax, text in self._select(
                'SELECT topic_type, encoding, encoded_message_definition '
                'FROM message_definitions ORDER BY id DESC')}
        for key, topic, name, encoding in self._select(
                'SELECT id, name, type, serialization_format FROM topics'):
            definition = Definition(encoding, *texts.get(name, ()))
            self.connections[key] = Connection(topic, name, definition)

        if self.damage.recover:
            self._scan()
        else:
            self.counts.update(map(itemgetter(0), self._select('SELECT topic_id FROM messages')))

    def close(self) -> None:
        """Close the database."""
        if self._database:
            self._database.close(force=True)

    def rows(self, keys: set[int]) -> Iterable[tuple[int, int, bytes]]:
        """Return the key, the time and the bytes of these connections' messages, by time."""
        return cast('Iterable[tuple[int, int, bytes]]', self._select(
            f'SELECT topic_id, timestamp, data FROM {self._table} '
            f'WHERE topic_id IN ({", ".join(map(str, keys))}) ORDER BY timestamp, id'))

    def _select(self, query: str) -> apsw.Cursor:
        assert self._database, 'open the file first'
        return self._database.execute(query)

    def _scan(self) -> None:
        """Count the rows up to the first unreadable one, and limit later queries to them."""
        with self.damage.catching():
            for key, time, _ in self._select('SELECT topic_id, timestamp, data FROM messages'):
                self.last_time = max(self.last_time, time)
                self.counts[key] += 1
        # This also keeps SQLite from using the index of times, which may be damaged by itself.
        self._table = f'(SELECT * FROM messages LIMIT {self.counts.total()})'

    def _readable_file(self) -> tuple[Path, bool]:
        """Return the file, or a copy that SQLite reads correctly, and whether it has a log."""
        path = self.path.resolve()
        size, page = path.stat().st_size, int.from_bytes(_start(path, 18)[16:], 'big')
        if page == 1:
            page = _MAX_PAGE_SIZE
        if not 0 < page <= size:
            raise DamageError(f'it ends at byte {size:,}, in its first page')

        logs = [log for log in map(_log_of, (path, self.path)) if _start(log, 1)]
        if logs and (_start(logs[0], 3) != _LOG_MAGIC
                     or (logs[0].stat().st_size - _LOG_HEADER) % (_FRAME_HEADER + page)):
            self.damage.add(f'its log {logs[0].name} is truncated')
        if size % page:
            self.damage.add(f'it ends at byte {size:,}, in the middle of a page')

        # SQLite would fill up a truncated page with zeros, and looks for no log beside a link.
        if size % page or (logs and logs[0] != _log_of(path)):
            path = shutil.copyfile(path, self.scratch() / path.name)
            os.truncate(path, size - size % page)
            if logs:
                shutil.copyfile(logs[0], _log_of(path))
        return path, bool(logs)


def _connect(path: Path, has_log: bool) -> apsw.Connection:
    """
    Open a database so that nothing in its folder is written, made or removed.

    `immutable` does that, but ignores the log. With no real locks and an exclusive mode, SQLite
    keeps the log's index in memory and needs no -shm file.
    """
    if not has_log:
        options = 'immutable=1'
    elif sys.platform == 'win32':
        options = 'vfs=win32-none'
    else:
        options = 'vfs=unix-none'
    database = apsw.Connection(
        f'{path.as_uri()}?{options}', flags=apsw.SQLITE_OPEN_READONLY | apsw.SQLITE_OPEN_URI)
    database.config(apsw.SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 1)
    database.execute('PRAGMA locking_mode = EXCLUSIVE').fetchall()
    return database


def _log_of(path: Path) -> Path:
    return path.with_name(f'{path.name}-wal')


def _start(path: Path, size: int) -> bytes:
    """Return the first bytes of a file, or none if there is no such file."""
    if not path.exists():
        return b''
    with path.open('rb') as file:
        return file.read(size)
