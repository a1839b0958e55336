"""The output messages as CDR bytes, made without message objects."""

from collections.abc import Callable, Sequence
from functools import lru_cache, partial
import struct

from quat_euler_node.core.quaternions import Triple
from quat_euler_node.messages.layout import Stamp

LITTLE_ENDIAN_CDR = b'\x00\x01\x00\x00'

boolean = partial(struct.Struct('<4s?3x').pack, LITTLE_ENDIAN_CDR)
float64 = partial(struct.Struct('<4sd').pack, LITTLE_ENDIAN_CDR)


def vector3_stamped(frame: str, stamp: Stamp, vector: Triple) -> bytes:
    """Return a Vector3Stamped."""
    pack, frame_bytes = _stamped_format(frame, 3)
    seconds, nanoseconds = stamp
    x, y, z = vector
    return pack(LITTLE_ENDIAN_CDR, seconds, nanoseconds, frame_bytes, x, y, z)


def imu(frame: str, stamp: Stamp, numbers: Sequence[float]) -> bytes:
    """Return an Imu, from all the numbers that follow its header."""
    pack, frame_bytes = _stamped_format(frame, len(numbers))
    return pack(LITTLE_ENDIAN_CDR, *stamp, frame_bytes, *numbers)


@lru_cache(maxsize=512)
def _stamped_format(frame: str, doubles: int) -> tuple[Callable[..., bytes], bytes]:
    name = frame.encode() + b'\0'
    frame_bytes = struct.pack('<I', len(name)) + name
    # The stamp's 8 bytes come before these, and doubles align to 8.
    size = len(frame_bytes) + -len(frame_bytes) % 8
    return struct.Struct(f'<4siI{size}s{doubles}d').pack, frame_bytes
