"""Serialized messages, made faster than ROS would make them."""

from collections.abc import Iterable, Iterator
from itertools import count
import math
import struct

CDR = b'\0\1\0\0'

# A tree of 30 links, of which the first two make the chain from base_link to map.
LINKS = [('map', 'odom'), ('odom', 'base_link'), *(('base_link', f'link_{n}') for n in range(28))]

_IMU = struct.Struct('<4siII9s3x4dd24xd24xd3d72x3d72x')


def imus(rate: float = 1000, is_inverse: bool = False) -> Iterator[bytes]:
    """Yield an IMU that turns at 0.5 rad/s, so that every check has work to do."""
    for n in count(int(rate)):
        half = n / rate / 4
        if is_inverse:
            half = -half
        yield _IMU.pack(
            CDR, *divmod(int(n * 1e9 / rate), 10**9), 9, b'imu_link',
            0, 0, math.sin(half), math.cos(half), 1e-4, 1e-4, 1e-3,
            0.001, 0.002, 0.5, 0.01, 0.02, 9.8)


def poses(length: int, is_stamped: bool) -> bytes:
    """Return a Path or, if its poses are not stamped, a PoseArray."""
    header, pose = struct.pack('<iII4s', 1, 0, 4, b'map'), struct.pack('<7d', 1, 2, 3, 0, 0, 0, 1)
    own = header * is_stamped
    return CDR + header + struct.pack('<I', length) + own + bytes(4) + pose + (own + pose) * (
        length - 1)


def transforms(links: Iterable[tuple[str, str]], milliseconds: int) -> bytes:
    """Return a TFMessage with these parents and children."""
    body, links = bytearray(4), list(links)
    struct.pack_into('<I', body, 0, len(links))
    half = milliseconds / 4000
    for names in links:
        body += struct.pack('<iI', milliseconds // 1000 + 1, milliseconds % 1000 * 10**6)
        for name in names:
            body += bytes(-len(body) % 4)
            body += struct.pack(f'<I{len(name) + 1}s', len(name) + 1, name.encode())
        body += bytes(-len(body) % 8)
        body += struct.pack('<7d', 1, 2, 3, 0, 0, math.sin(half), math.cos(half))
    return CDR + body
