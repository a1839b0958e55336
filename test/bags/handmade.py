"""Recordings in states that rosbags does not write, and a quick way to read them."""

from collections import Counter
from contextlib import ExitStack, closing
import sqlite3
from struct import pack
from zlib import crc32

from recordings import storage_file

MAGIC = b'\x89MCAP0\r\n'


def read(path, *topics, recover=False):
    """Return the time and the bytes of each message on these topics."""
    from quat_euler_node.bags.bag import Bag

    with ExitStack() as stack:
        bag = Bag(path, stack, recover)
        return [(time, data) for topic in topics for _, time, data in bag.messages(topic)]


def contents(folder):
    return {file.name: file.read_bytes() for file in folder.iterdir()}


def execute(bag, script):
    """Change a sqlite3 bag, and return it."""
    with closing(sqlite3.connect(storage_file(bag), isolation_level=None)) as database:
        database.executescript(script)
    return bag


def mcap(
    recording, *, profile='ros2', compression='', per_chunk=3, summary=True, message_index=True,
    rename=str, foreign=(),
):
    """
    Return the bytes of an MCAP file.

    :param per_chunk: how many messages a chunk holds, or None for no chunks.
    :param rename: gives a schema's name from a type's.
    :param foreign: more channels, each as a topic, an encoding, and a schema or None.
    """
    is_ros1 = recording.kind == 'ros1'
    channels = {topic: (encoding, schema) for topic, encoding, schema in foreign}
    messages = [(topic, 1, b'{}') for topic in channels]
    for topic, name, time, data in recording.messages():
        text, _ = recording.store.generate_msgdef(name, ros_version=1 if is_ros1 else 2)
        schema = rename(name), 'ros1msg' if is_ros1 else 'ros2msg', text.encode()
        channels[topic] = 'ros1' if is_ros1 else 'cdr', schema
        messages.append((topic, time, data))
    keys = {topic: key for key, topic in enumerate(channels, 1)}

    declarations = b''
    for topic, (encoding, schema) in channels.items():
        if schema:
            declarations += _record(3, pack('<H', keys[topic]), *map(_sized, schema))
        ids = pack('<HH', keys[topic], keys[topic] if schema else 0)
        declarations += _record(4, ids, *map(_sized, (topic, encoding, '')))

    file, indexes = MAGIC + _record(1, _sized(profile), _sized('')), b''
    step = per_chunk or len(messages)
    for first in range(0, len(messages), step):
        records, entries = b'' if first else declarations, {}
        for topic, time, data in messages[first:first + step]:
            entries.setdefault(keys[topic], []).append(pack('<QQ', time, len(records)))
            records += _record(5, pack('<HIQQ', keys[topic], 0, time, time), data)
        if not per_chunk:
            file += records
            continue
        times = [time for _, time, _ in messages[first:first + step]]
        span, packed = pack('<QQ', min(times), max(times)), compress(compression, records)
        chunk = _record(
            6, span, pack('<QI', len(records), crc32(records)), _sized(compression),
            pack('<Q', len(packed)), packed)
        position, offsets = len(file), b''
        file += chunk
        for key in entries if message_index else ():
            offsets += pack('<HQ', key, len(file))
            file += _record(7, pack('<H', key), _sized(b''.join(entries[key])))
        indexes += _record(
            8, span, pack('<QQ', position, len(chunk)), _sized(offsets),
            pack('<Q', len(file) - position - len(chunk)), _sized(compression),
            pack('<QQ', len(packed), len(records)))

    file += _record(15, bytes(4))
    start = len(file) if summary else 0
    if summary:
        counts = Counter(keys[topic] for topic, _, _ in messages)
        file += declarations + indexes + _record(
            11, pack('<Q34x', len(messages)),
            _sized(b''.join(pack('<HQ', *item) for item in counts.items())))
    return file + _record(2, pack('<QQI', start, 0, 0)) + MAGIC


def compress(compression, data):
    import lz4.frame

    from quat_euler_node.bags.compression import zstd

    return {'': bytes, 'lz4': lz4.frame.compress, 'zstd': zstd.compress}[compression](data)


def as_while_recording(bag):
    """Return a ROS 1 bag's bytes with no index, and with the sizes of its last chunk still 0."""
    data = bytearray(bag.read_bytes())
    index = data.index(b'index_pos=') + 10
    size = data.rindex(b'\x09\0\0\0size=') + 9  # the length of the data follows it
    end = size + 8 + int.from_bytes(data[size + 4:size + 8], 'little')
    data[index:index + 8] = data[size:size + 8] = bytes(8)
    return bytes(data[:end])


def _record(opcode, *parts):
    return pack('<BQ', opcode, sum(map(len, parts))) + b''.join(parts)


def _sized(value):
    data = value.encode() if isinstance(value, str) else value
    return pack('<I', len(data)) + data
