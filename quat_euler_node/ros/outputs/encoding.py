"""The output messages as CDR bytes, made without message objects."""

from collections.abc import Callable
from functools import lru_cache, partial
import struct

_LITTLE_ENDIAN_CDR = b'\x00\x01\x00\x00'

float64 = partial(struct.Struct('<4sd').pack, _LITTLE_ENDIAN_CDR)


@lru_cache(maxsize=256)
def vector3_stamped(frame: str) -> Callable[[tuple[int, int], tuple[float, float, float]], bytes]:
    """Return a function from a stamp and a vector to a Vector3Stamped in one frame."""
    name = frame.encode() + b'\0'
    size = len(name)
    # The 12 bytes of stamp and length come before the name, and doubles align to 8.
    pack = struct.Struct(f'<4siII{size}s{-(12 + size) % 8}x3d').pack

    def encode(stamp: tuple[int, int], vector: tuple[float, float, float]) -> bytes:
        x, y, z = vector
        return pack(_LITTLE_ENDIAN_CDR, stamp[0], stamp[1], size, name, x, y, z)

    return encode
