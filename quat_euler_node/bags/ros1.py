"""ROS 1 bags, as https://wiki.ros.org/Bags/Format/2.0 describes them."""

from collections import Counter
from collections.abc import Callable, Container, Iterator
from struct import Struct, iter_unpack
from typing import NamedTuple

from quat_euler_node.bags.chunks import Chunk, ChunkedStorage, Contents, Row
from quat_euler_node.bags.storage import BagError, Connection, DamageError, Definition

_MESSAGE, _INDEX, _CHUNK, _CHUNK_INFO, _CONNECTION = 2, 4, 5, 6, 7

_VERSION = b'#ROSBAG V2.0\n'
_LENGTH = Struct('<I')
_TIME = Struct('<II')

# Takes a position and a size, and returns those bytes of the file or of a decompressed chunk.
Read = Callable[[int, int], bytes]


class _Record(NamedTuple):
    """The fields of a record's header, and where its data starts and ends."""

    fields: dict[bytes, bytes]
    start: int
    end: int

    def field(self, name: bytes) -> bytes:
        if name not in self.fields:
            raise DamageError(f'a record has no field {name.decode()}')
        return self.fields[name]

    def number(self, name: bytes) -> int:
        return int.from_bytes(self.field(name), 'little')

    def time(self, name: bytes) -> int:
        return _nanoseconds(self.field(name))

    def data(self, read: Read) -> bytes:
        return read(self.start, self.end - self.start)


class Ros1Bag(ChunkedStorage):
    """A ROS 1 bag, closed or not. Messages of one time come in the order of their connections."""

    MAGIC = b'#ROSBAG V'

    _has_index = False

    def _read_index(self) -> list[Chunk]:
        version = self._read(0, len(_VERSION))
        if version != _VERSION:
            found = version.decode(errors='replace').strip()
            raise BagError(f'{self.path} is a {found}; only version 2.0 can be read')
        header = _record(self._read, len(_VERSION))
        if header.fields.get(b'encryptor', b'').decode() not in ('', 'rosbag/NoEncryptor'):
            raise BagError(f'{self.path} is encrypted; run "rosbag decrypt" on it')
        index = position = header.number(b'index_pos')
        if not 0 < index <= self._size:
            raise DamageError('it has no index')

        chunks, counts = [], Counter[int]()
        for _ in range(header.number(b'conn_count') + header.number(b'chunk_count')):
            record = _record(self._read, position)
            if record.number(b'op') == _CHUNK_INFO:
                found_in = dict(iter_unpack('<II', record.data(self._read)))
                if len(found_in.keys() & self.connections.keys()) != record.number(b'count'):
                    raise DamageError('its index contradicts itself')
                counts.update(found_in)
                chunks.append(Chunk(
                    record.number(b'chunk_pos'), index, record.time(b'start_time'), set(found_in)))
            else:
                self._declare(record, self._read)
            position = record.end
        self.counts = counts
        self._has_index = bool(chunks) and not self.damage.recover
        return chunks

    def _walk(self) -> Iterator[Chunk]:
        position = len(_VERSION)
        while position < self._size:
            record = _record(self._read, position)
            if record.number(b'op') == _CHUNK:
                # A recorder writes a chunk's sizes as 0, and fills them in when it is full.
                if not record.start < record.end <= self._size:
                    yield self._truncated_chunk(position)
                    return
                yield Chunk(position, record.end)
            position = record.end
        if self.damage.found or position > self._size:
            self.damage.add(f'it ends at byte {self._size:,}')

    def _contents(self, chunk: Chunk) -> Contents:
        record = _record(self._read, chunk.position)
        size = record.number(b'size')
        compression = record.field(b'compression').decode().replace('none', '')
        return Contents(record.start, record.end, compression, size)

    def _parse(self, chunk: Chunk, records: bytes, keys: Container[int]) -> Iterator[Row]:
        if self._has_index:
            rows = self._look_up(chunk, records, keys)
            if rows:
                yield from rows
                return

        def read(position: int, size: int) -> bytes:
            if position + size > len(records):
                raise DamageError(f'a record claims {size:,} bytes')
            return records[position:position + size]

        position = 0
        while position < len(records):
            record = _record(read, position)
            if record.number(b'op') == _CONNECTION:
                self._declare(record, read)
            elif record.number(b'op') == _MESSAGE:
                key = record.number(b'conn')
                if key in keys:
                    yield record.time(b'time'), key, key, record.data(read)
            position = record.end

    def _look_up(self, chunk: Chunk, records: bytes, keys: Container[int]) -> list[Row]:
        """Return the rows that the index after a chunk points to, or none if it is wrong."""
        rows: list[Row] = []
        length = _LENGTH.unpack_from
        position = _record(self._read, chunk.position).end
        while True:
            index = _record(self._read, position)
            if index.number(b'op') != _INDEX:
                return rows
            position = index.end
            key = index.number(b'conn')
            if key not in keys:
                continue
            conn = b'conn=' + index.field(b'conn')
            for time, offset in iter_unpack('<8sI', index.data(self._read)):
                start = offset + 8 + length(records, offset)[0]
                header = records[offset:start]
                end = start + length(records, start - 4)[0]
                if conn not in header or b'time=' + time not in header or end > len(records):
                    return []
                rows.append((_nanoseconds(time), key, key, records[start:end]))

    def _declare(self, record: _Record, read: Read) -> None:
        details = _fields(record.data(read))
        topic, name, text = (field.decode(errors='replace') for field in (
            record.field(b'topic'), details[b'type'], details[b'message_definition']))
        self.connections.setdefault(
            record.number(b'conn'), Connection(topic, name, Definition('ros1', 'ros1msg', text)))


def _record(read: Read, position: int) -> _Record:
    (size,) = _LENGTH.unpack(read(position, 4))
    header = read(position + 4, size + 4)
    start = position + size + 8
    return _Record(_fields(header[:size]), start, start + _LENGTH.unpack_from(header, size)[0])


def _fields(header: bytes) -> dict[bytes, bytes]:
    fields, end = {}, 0
    while end < len(header):
        start = end + 4
        end = start + _LENGTH.unpack_from(header, end)[0]
        name, equals, value = header[start:end].partition(b'=')
        if end > len(header) or not equals:
            raise DamageError('a record has a malformed header')
        fields[name] = value
    return fields


def _nanoseconds(time: bytes) -> int:
    seconds, nanoseconds = _TIME.unpack(time)
    return int(seconds * 1_000_000_000 + nanoseconds)
