"""MCAP files, as https://mcap.dev/spec describes them."""

from collections import Counter
from collections.abc import Container, Iterator
from contextlib import suppress
from struct import Struct, iter_unpack, unpack_from
from zlib import crc32

from quat_euler_node.bags.chunks import EVERY_KEY, Chunk, ChunkedStorage, Contents, Row
from quat_euler_node.bags.storage import Connection, DamageError, Definition

_FOOTER, _SCHEMA, _CHANNEL, _MESSAGE, _CHUNK, _CHUNK_INDEX, _STATISTICS = 2, 3, 4, 5, 6, 8, 11

_RECORD = Struct('<BQ')  # the opcode, and the size of what follows
_MESSAGE_HEAD = Struct('<BQH4xQ8x')  # a record's start, the channel, and the log time
_CHUNK_HEAD = Struct('<BQ16xQII')  # a record's start, full size, CRC, length of compression
_ENDING = Struct('<BQQ8xI8s')  # the footer's start, the summary's position and CRC, the magic

# Records that are in no chunk are read in runs of about this many bytes, as if they were.
_RUN_SIZE = 1 << 20


class Mcap(ChunkedStorage):
    """An MCAP file of any profile, with or without chunks, indexes and a summary."""

    MAGIC = b'\x89MCAP0\r\n'

    def open(self) -> None:
        """Find the channels, and count their messages."""
        self._schemas = {0: ('', '', '')}  # by key: the name, the syntax and the text
        super().open()

    def _read_index(self) -> list[Chunk]:
        footer = max(self._size - _ENDING.size, 0)
        ending = self._read(footer, self._size - footer).rjust(_ENDING.size)
        opcode, _, start, crc, magic = _ENDING.unpack(ending)
        if (opcode, magic) != (_FOOTER, self.MAGIC):
            raise DamageError('it has no footer')
        # Every part of a summary is optional. If this one is not enough, the file is walked.
        with suppress(Exception):
            if start:
                summary = self._read(start, footer - start)
                if crc in (0, crc32(ending[:-12], crc32(summary))):
                    return self._read_summary(summary)
        return []

    def _read_summary(self, summary: bytes) -> list[Chunk]:
        chunks, counts = [], {}
        end = 0
        while end < len(summary):
            opcode, start, end = _record_at(summary, end)
            record = summary[start:end]
            if opcode == _CHUNK_INDEX:
                start_time, position, size = unpack_from('<Q8xQQ', record)
                keys = _numbers_by_channel(record, 32).keys()
                chunks.append(Chunk(position, position + size, start_time, set(keys) or EVERY_KEY))
            elif opcode == _STATISTICS:
                counts = _numbers_by_channel(record, 42)
            else:
                self._declare(opcode, record)
        if not counts or counts.keys() - self.connections.keys():
            return []
        self.counts = Counter(counts)
        return chunks

    def _walk(self) -> Iterator[Chunk]:
        position = len(self.MAGIC)
        run = position  # where the current run of records that are in no chunk began
        while position + _RECORD.size <= self._size:
            opcode, size = _RECORD.unpack(self._read(position, _RECORD.size))
            end = position + _RECORD.size + size
            # A writer that streams a chunk fills in its size last.
            is_complete = opcode and end <= self._size and (size or opcode != _CHUNK)
            is_unchunked = is_complete and opcode in (_SCHEMA, _CHANNEL, _MESSAGE)
            if run < position and (not is_unchunked or position - run > _RUN_SIZE):
                yield Chunk(run, position)
                run = position
            if opcode == _CHUNK:
                if not is_complete:
                    yield self._truncated_chunk(position)
                    return
                yield Chunk(position, end)
            if opcode == _FOOTER:
                return
            if not is_complete:
                break
            if not is_unchunked:
                run = end
            position = end
        if run < position:
            yield Chunk(run, position)
        raise DamageError(f'its records end at byte {position:,} of {self._size:,}')

    def _contents(self, chunk: Chunk) -> Contents:
        if self._read(chunk.position, 1)[0] != _CHUNK:
            return Contents(chunk.position, chunk.end, '', chunk.end - chunk.position)
        _, claimed, size, crc, length = _CHUNK_HEAD.unpack(
            self._read(chunk.position, _CHUNK_HEAD.size))
        if not chunk.is_truncated and max(claimed, length) > chunk.end - chunk.position:
            raise DamageError(f'a chunk claims {max(claimed, length):,} bytes')
        rest = self._read(chunk.position + _CHUNK_HEAD.size, length + 8)
        start = chunk.position + _CHUNK_HEAD.size + len(rest)
        end = start + int.from_bytes(rest[-8:], 'little')
        return Contents(start, end, rest[:-8].decode(), size, crc)

    def _parse(self, chunk: Chunk, records: bytes, keys: Container[int]) -> Iterator[Row]:
        head, head_size, rank = _MESSAGE_HEAD.unpack_from, _MESSAGE_HEAD.size, chunk.position
        end, limit, prefix_size = 0, len(records), _RECORD.size
        while end < limit:
            position, body = end, end + head_size
            if body <= limit:  # nearly every record is a whole message, so try that first
                opcode, size, key, time = head(records, position)
                end = position + prefix_size + size
                if opcode == _MESSAGE and body <= end <= limit:
                    if key in keys:
                        yield time, rank, key, records[body:end]
                    continue
            opcode, start, end = _record_at(records, position)
            if opcode == _MESSAGE:
                raise DamageError('a message is shorter than its header')
            self._declare(opcode, records[start:end])

    def _declare(self, opcode: int, record: bytes) -> None:
        """Record a schema or a channel, and ignore any other record."""
        key = int.from_bytes(record[:2], 'little')
        if opcode == _SCHEMA:
            name, syntax, text = _strings(record, 2, count=3)
            self._schemas.setdefault(key, (name, syntax, text))
        elif opcode == _CHANNEL and key not in self.connections:
            topic, encoding = _strings(record, 4, count=2)
            schema = self._schemas.get(unpack_from('<H', record, 2)[0])
            if not schema:
                raise DamageError(f'the schema of {topic} is missing')
            name, syntax, text = schema
            self.connections[key] = Connection(topic, name, Definition(encoding, syntax, text))


def _record_at(data: bytes, position: int) -> tuple[int, int, int]:
    """Return the opcode of a record, and where its content starts and ends."""
    opcode, size = _RECORD.unpack_from(data, position)
    start = position + _RECORD.size
    if start + size > len(data) or not opcode:
        raise DamageError(f'a record of kind {opcode} claims {size:,} bytes')
    return opcode, start, start + size


def _sized(record: bytes, offset: int) -> bytes:
    (size,) = unpack_from('<I', record, offset)
    if offset + 4 + size > len(record):
        raise DamageError(f'a field claims {size:,} bytes')
    return record[offset + 4:offset + 4 + size]


def _strings(record: bytes, offset: int, count: int) -> Iterator[str]:
    for _ in range(count):
        field = _sized(record, offset)
        offset += 4 + len(field)
        yield field.decode(errors='replace')  # a protobuf schema is not text


def _numbers_by_channel(record: bytes, offset: int) -> dict[int, int]:
    return dict(iter_unpack('<HQ', _sized(record, offset)))
