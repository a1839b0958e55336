"""Decompression that trusts no stated size, and gives all that precedes a truncation."""

import bz2
from collections.abc import Iterable, Iterator
import sys

import lz4.frame

from quat_euler_node.bags.storage import DamageError

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

ZSTD_MAGIC = b'\x28\xb5\x2f\xfd'

# How many compressed bytes to read at a time.
READ_SIZE = 1 << 16

_DECOMPRESSORS = {
    'bz2': bz2.BZ2Decompressor, 'lz4': lz4.frame.LZ4FrameDecompressor,
    'zstd': zstd.ZstdDecompressor}


def decompress(
    compression: str, pieces: Iterable[bytes], size: int | None = None,
) -> Iterator[bytes]:
    """
    Yield the decompressed bytes. Whatever follows the frame that reaches `size` is padding.

    :raise DamageError: after the last bytes, if the stream is cut off or exceeds `size`.
    """
    if compression not in _DECOMPRESSORS:
        raise DamageError(f'the compression {compression!r} is unknown')
    decompressor, done = _DECOMPRESSORS[compression](), 0
    for piece in pieces:
        while piece:
            if decompressor.eof:
                decompressor = _DECOMPRESSORS[compression]()
            data = decompressor.decompress(piece)
            yield data
            done += len(data)
            if size is not None and done > size:
                raise DamageError(f'it holds more than the {size:,} bytes that it claims')
            if decompressor.eof and done == size:
                return
            piece = b''
            if decompressor.eof:  # another frame may follow
                piece = decompressor.unused_data
    if not decompressor.eof:
        raise DamageError(f'its {compression} stream ends early')
