"""The output messages as CDR bytes, made without message objects."""

from collections.abc import Callable
from functools import lru_cache, partial
import struct

LITTLE_ENDIAN_CDR = b'\x00\x01\x00\x00'

float64 = partial(struct.Struct('<4sd').pack, LITTLE_ENDIAN_CDR)


@lru_cache(maxsize=256)
def vector3_stamped(frame: str) -> tuple[Callable[..., bytes], bytes]:
    """
    Return what makes a Vector3Stamped in one frame: a function, and the frame's bytes.

    Call it as pack(LITTLE_ENDIAN_CDR, seconds, nanoseconds, frame_bytes, x, y, z). It is a
    built-in function, which costs much less for each sample than one in Python around it.
    """
    name = frame.encode() + b'\0'
    frame_bytes = struct.pack('<I', len(name)) + name
    # The stamp's 8 bytes come before these, and doubles align to 8.
    size = len(frame_bytes) + -len(frame_bytes) % 8
    return struct.Struct(f'<4siI{size}s3d').pack, frame_bytes


def encode_vector(frame: str, stamp: tuple[int, int], vector: tuple[float, float, float]) -> bytes:
    """Return a Vector3Stamped."""
    pack, frame_bytes = vector3_stamped(frame)
    return pack(LITTLE_ENDIAN_CDR, *stamp, frame_bytes, *vector)
