"""Bags to test with, written by rosbags."""

from contextlib import suppress
from importlib.util import find_spec

import pytest

from quat_euler_node import quaternion_from_euler

# launch_testing's plugin turns the skip of a whole module into a skip of all its neighbours.
needs_bags = pytest.mark.skipif(
    not all(map(find_spec, ['rosbags', 'matplotlib', 'tqdm'])), reason='needs the bags extra')
with suppress(ImportError):
    from rosbags import rosbag1, rosbag2, typesys

STAMPED = 'geometry_msgs/msg/QuaternionStamped'
RECORDED = 1_700_000_000_000_000_001  # when the first message was recorded, in nanoseconds


class Recording:
    """Messages to write as one of several kinds of bag."""

    def __init__(self, kind='mcap', compression=None):
        self.kind, self._compression = kind, compression
        stores = typesys.Stores
        self.store = typesys.get_typestore(stores.ROS1_NOETIC if kind == 'ros1' else stores.LATEST)
        self._rows = []

    def define(self, name, text):
        self.store.register(typesys.get_types_from_msg(text, name))

    def make(self, name, *values):
        return self.store.types[name](*values)

    def header(self, sec, nanosec=0, frame='map'):
        stamp = self.make('builtin_interfaces/msg/Time', sec, nanosec)
        return self.make('std_msgs/msg/Header', *[0] * (self.kind == 'ros1'), stamp, frame)

    def quaternion(self, heading=0, q=None):
        q = quaternion_from_euler((heading, 20, -10), degrees=True) if q is None else q
        return self.make('geometry_msgs/msg/Quaternion', *q)

    def add(self, topic, message, recorded=None, cut=None):
        serialize = self.store.serialize_ros1 if self.kind == 'ros1' else self.store.serialize_cdr
        data = bytes(serialize(message, message.__msgtype__))[:cut]
        time = recorded or RECORDED + len(self._rows)
        self._rows.append((topic, message.__msgtype__, time, data))

    def add_headings(self, headings, topic='/attitude'):
        """Add a sample for each heading, with that number of seconds and 1 ns as its stamp."""
        for heading in headings:
            self.add(topic, self.make(STAMPED, self.header(heading, 1), self.quaternion(heading)))
        return self

    def add_run(self, run, topic='/imu', stamps=None):
        """Add a simulated IMU."""
        for time, data in zip(run.times, run.messages(stamps), strict=True):
            self._rows.append((topic, 'sensor_msgs/msg/Imu', int(time * 1e9), data))
        return self

    def add_transforms(self, topic, *transforms, recorded=None):
        """Add a TFMessage of (parent, child, seconds, quaternion) transforms."""
        name, origin = 'geometry_msgs/msg/Transform', self.vector(0, 0, 0)
        self.add(topic, self.make('tf2_msgs/msg/TFMessage', [
            self.make(
                f'{name}Stamped', self.header(*divmod(round(time * 1e9), 10**9), parent), child,
                self.make(name, origin, self.quaternion(q=q)))
            for parent, child, time, q in transforms]), recorded)
        return self

    def vector(self, *xyz):
        return self.make('geometry_msgs/msg/Vector3', *xyz)

    def messages(self):
        """Return the topic, the type, the recording time and the bytes of each message."""
        return list(self._rows)

    def write(self, path):
        if self.kind == 'ros1':
            path = path.with_suffix('.bag')
            writer = rosbag1.Writer(path)
            writer.chunk_threshold = 500
            if self._compression:
                writer.set_compression(writer.CompressionFormat[self._compression])
        else:
            plugin = rosbag2.StoragePlugin[self.kind.upper()]
            writer = rosbag2.Writer(path, version=9, storage_plugin=plugin)
            if self._compression:
                mode = rosbag2.CompressionMode[self._compression]
                writer.set_compression(mode, rosbag2.CompressionFormat.ZSTD)
        with writer:
            connections = {}
            for topic, name, time, data in self._rows:
                if topic not in connections:
                    connections[topic] = writer.add_connection(topic, name, typestore=self.store)
                writer.write(connections[topic], time, data)
        return path


def storage_file(path):
    """Return the file in a bag's folder that holds the messages."""
    return path if path.is_file() else next(f for f in path.iterdir() if f.suffix != '.yaml')


def rows(csv):
    """Return each row's time as text, and its angles as numbers."""
    lines = [line.split(',') for line in csv.splitlines()[1:]]
    return [(time, *map(float, angles)) for time, *angles in lines]


def headings(result):
    """Return the headings of an export in degrees that went well, as whole numbers."""
    assert result.status == 0, result.err
    return [round(row[1]) for row in rows(result.out)]
