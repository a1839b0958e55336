"""What MCAP and ROS 1 bags share: chunks of records, found by an index or by walking."""

from abc import abstractmethod
from bisect import bisect_left
from collections import Counter
from collections.abc import Container, Iterable, Iterator
from contextlib import suppress
from itertools import chain
from operator import itemgetter
import os
from typing import BinaryIO, NamedTuple
from zlib import crc32

from quat_euler_node.bags.compression import READ_SIZE, decompress
from quat_euler_node.bags.storage import DamageError, Storage

# The time, what decides between equal times, the key of the connection, and the message.
Row = tuple[int, int, int, bytes]

EVERY_KEY = range(1 << 32)

# No recorder writes a chunk of more bytes than this.
_MAX_CHUNK_SIZE = 1 << 30

# A power cut can leave a file at its full length, with zeros for the sectors never written.
_SECTOR_SIZE = 512


class Chunk(NamedTuple):
    """A part of a file that holds messages."""

    position: int
    end: int
    start_time: int = 0
    keys: Container[int] = EVERY_KEY  # of the connections that may have messages in it
    is_truncated: bool = False


class Contents(NamedTuple):
    """Where the records of a chunk are, and what its header claims of them."""

    position: int
    end: int
    compression: str
    size: int  # when decompressed
    crc: int = 0  # 0 if the file has none


class ChunkedStorage(Storage):
    """A file of chunks. A format says how to find them and how to parse their records."""

    _file: BinaryIO | None = None

    def open(self) -> None:
        """Trust the index, unless there is none or the file is being recovered."""
        self._file = self.path.open('rb')
        self._size = _written_size(self._file)
        self._chunks: list[Chunk] = []
        with self.damage.catching():
            self._chunks = self._read_index()
        if self.damage.recover or not self._chunks:
            self._scan(self._chunks or self._walk())

    def close(self) -> None:
        """Close the file."""
        if self._file:
            self._file.close()

    def rows(self, keys: set[int]) -> Iterable[tuple[int, int, bytes]]:
        """Return the key, the time and the bytes of these connections' messages, by time."""
        return map(itemgetter(2, 0, 3), chain.from_iterable(self._batches(keys)))

    @abstractmethod
    def _read_index(self) -> list[Chunk]:
        """Fill in the connections and counts, and return the chunks, or none without an index."""

    @abstractmethod
    def _walk(self) -> Iterator[Chunk]:
        """Yield the chunks from the start of the file, until it ends or is damaged."""

    @abstractmethod
    def _contents(self, chunk: Chunk) -> Contents:
        """Read the header of a chunk."""

    @abstractmethod
    def _parse(self, chunk: Chunk, records: bytes, keys: Container[int]) -> Iterator[Row]:
        """Yield the wanted messages among a chunk's records, and record its connections."""

    def _read(self, position: int, size: int) -> bytes:
        """Return bytes of the file, and reserve no memory for any that cannot be there."""
        assert self._file, 'open the file first'
        if not 0 <= size <= min(self._size - position, _MAX_CHUNK_SIZE):
            raise DamageError(f'it ends within the {size:,} bytes expected at byte {position:,}')
        self._file.seek(position)
        return self._file.read(size)

    def _truncated_chunk(self, position: int) -> Chunk:
        """Report a chunk that was never finished, and return what there is of it."""
        self.damage.add(f'it ends at byte {self._size:,}, in the chunk at byte {position:,}')
        return Chunk(position, min(self._size, position + _MAX_CHUNK_SIZE), is_truncated=True)

    def _scan(self, chunks: Iterable[Chunk]) -> None:
        """Read every chunk, and keep an index of those that are undamaged."""
        listed, self.counts, self._chunks = self.counts.total(), Counter(), []
        with self.damage.catching():
            for chunk in chunks:
                prefix = f'the chunk at byte {chunk.position:,} is lost, because '
                with self.damage.catching(prefix):
                    rows = self._load(chunk, EVERY_KEY)
                    if rows:
                        times, _, keys, _ = zip(*rows, strict=True)
                        self.counts.update(keys)
                        self.last_time = max(self.last_time, *times)
                        self._chunks.append(chunk._replace(start_time=min(times), keys=set(keys)))
        without_topic = 0
        for key in self.counts.keys() - self.connections.keys():
            without_topic += self.counts.pop(key)
        if without_topic:
            self.damage.add(f'the topic of {without_topic:,} messages is lost')
        if self.counts.total() < listed:
            self.damage.add(f'it lists {listed:,} messages')

    def _batches(self, keys: set[int]) -> Iterator[list[Row]]:
        """Yield rows in order of time, holding back only those that a later chunk may precede."""
        chunks = [chunk for chunk in self._chunks if any(key in chunk.keys for key in keys)]
        held: list[Row] = []
        for chunk in sorted(chunks, key=lambda chunk: chunk.start_time):
            ready = bisect_left(held, chunk.start_time, key=itemgetter(0))
            yield held[:ready]
            del held[:ready]
            held += self._load(chunk, keys)
            held.sort(key=itemgetter(1))
            held.sort(key=itemgetter(0))  # two sorts cost less than one with pairs as its keys
        yield held

    def _load(self, chunk: Chunk, keys: Container[int]) -> list[Row]:
        """Return the rows of a chunk: all of them, or the complete ones of a truncated chunk."""
        if not chunk.is_truncated:
            return list(self._parse(chunk, b''.join(self._decompress(chunk)), keys))
        pieces: list[bytes] = []
        rows: list[Row] = []
        # Each `extend` keeps what came before the error.
        with suppress(Exception):
            pieces.extend(self._decompress(chunk))
        with suppress(Exception):
            rows.extend(self._parse(chunk, b''.join(pieces), keys))
        return rows

    def _decompress(self, chunk: Chunk) -> Iterator[bytes]:
        position, end, compression, size, crc = self._contents(chunk)
        if not compression and end > position:  # some writers state a wrong size, which is no harm
            size = end - position
        if chunk.is_truncated:  # its header may have been left blank, to be filled in at the end
            size = _MAX_CHUNK_SIZE
            if not position < end <= chunk.end:
                end = chunk.end
        if end > chunk.end or size > _MAX_CHUNK_SIZE:
            raise DamageError(f'a chunk claims {max(size, end - position):,} bytes')

        step = _MAX_CHUNK_SIZE
        if compression:
            step = READ_SIZE
        pieces: Iterator[bytes] = (
            self._read(at, min(step, end - at)) for at in range(position, end, step))
        if compression and size:
            pieces = decompress(compression, pieces, size)
        found = checksum = 0
        for piece in pieces:
            found += len(piece)
            if crc:
                checksum = crc32(piece, checksum)
            yield piece
        if found != size:
            raise DamageError(f'a chunk claims {size:,} bytes but holds {found:,}')
        if checksum != crc:
            raise DamageError('a checksum is wrong')


def _written_size(file: BinaryIO) -> int:
    """Return the size of a file, without any sectors of zeros at its end."""
    size = end = file.seek(0, os.SEEK_END)
    tail = b''
    while end and not tail:
        start = file.seek(max(end - READ_SIZE, 0))
        tail = file.read(end - start).rstrip(b'\0')
        end = start + len(tail)
    if size - end < _SECTOR_SIZE:
        return size
    return end
