"""The memory that `quat_euler export` needs, on a bag and on one ten times its size."""

from functools import partial
import math
from pathlib import Path
import subprocess
import sys
from tempfile import TemporaryDirectory

from rosbags import rosbag1, rosbag2
from rosbags.typesys import Stores, get_typestore

from benchmarks.report import Figures, interleave, verdict

SIZES = 100_000, 1_000_000
PEAK = 'peak memory, MB'
_TYPE = 'geometry_msgs/msg/Quaternion'

# A child's ru_maxrss starts from its parent's, so the child reports its own peak.
_EXPORT = """
import sys
from quat_euler_node.cli.__main__ import main
assert main(sys.argv[1:]) == 0
print(open('/proc/self/status').read().partition('VmHWM:')[2].split()[0])
"""


def run(rounds: int) -> None:
    """Export each kind of bag to CSV and a plot. Memory hardly varies, so one round will do."""
    for kind in 'mcap', 'sqlite3', 'ros1':
        with TemporaryDirectory() as folder:
            small, large = interleave({
                f'{kind}, {n:,} messages': partial(_export, _write(Path(folder), kind, n))
                for n in SIZES}, rounds=1).values()
        verdict(f'{kind}: peak memory on ten times the messages', large[PEAK] / small[PEAK],
                most=1.1)


def _write(folder: Path, kind: str, size: int) -> Path:
    store = get_typestore(Stores.ROS2_JAZZY)
    if kind == 'ros1':
        path = folder / f'{size}.bag'
        writer, serialize = rosbag1.Writer(path), store.serialize_ros1
    else:
        path, plugin = folder / str(size), rosbag2.StoragePlugin[kind.upper()]
        writer = rosbag2.Writer(path, version=9, storage_plugin=plugin)
        serialize = store.serialize_cdr
    with writer:
        connection = writer.add_connection('/orientation', _TYPE, typestore=store)
        for n in range(size):
            q = store.types[_TYPE](0.0, 0.0, math.sin(n / 9000), math.cos(n / 9000))
            writer.write(connection, n * 1_000_000, serialize(q, _TYPE))
    return path


def _export(bag: Path) -> Figures:
    kilobytes = subprocess.check_output([
        sys.executable, '-c', _EXPORT, 'export', bag,
        '-o', bag.with_suffix('.csv'), '--plot', bag.with_suffix('.png')], timeout=600)
    return {PEAK: int(kilobytes) * 1024 / 1e6}
