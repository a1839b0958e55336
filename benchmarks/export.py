"""`export` and `check` against a plain script, and their memory as a bag grows tenfold."""

from functools import partial
from itertools import islice
from pathlib import Path
import subprocess
import sys
from tempfile import TemporaryDirectory
from time import monotonic

from rosbags import rosbag1, rosbag2
from rosbags.typesys import Stores, get_typestore

from benchmarks import samples
from benchmarks.report import Figures, interleave, show

SIZES = 100_000, 1_000_000
TIME = 'seconds'
_TYPE = 'sensor_msgs/msg/Imu'

# A child's ru_maxrss starts from its parent's, so the child reports its own peak.
_COMMAND = """
import sys
from quat_euler_node.cli.__main__ import main
assert main(sys.argv[1:]) == 0
print(open('/proc/self/status').read().partition('VmHWM:')[2].split()[0])
"""


def run(rounds: int) -> None:
    """Time whole processes. Memory hardly varies, so one round of that will do."""
    with TemporaryDirectory() as folder:
        bag, csv = _write(Path(folder), 'mcap', 500_000), Path(folder, 'angles.csv')
        plain, export, check = interleave({
            'rosbags and scipy': partial(_time, 'benchmarks.plain_export', bag, csv),
            'export': partial(_time, 'quat_euler_node.cli', 'export', bag, '-o', csv),
            'check': partial(_time, 'quat_euler_node.cli', 'check', bag),
        }, min(rounds, 5)).values()
    for name, ours in ('export', export), ('check', check):
        show(f'{name} of 500,000 messages, times as fast', plain[TIME] / ours[TIME])

    for kind in 'mcap', 'sqlite3', 'ros1':
        with TemporaryDirectory() as folder:
            small, large = interleave({
                f'{kind}, {n:,} messages': partial(_peaks, _write(Path(folder), kind, n))
                for n in SIZES}, rounds=1).values()
        for name in small:
            show(f'{kind}: {name} on ten times the messages', large[name] / small[name])


def _write(folder: Path, kind: str, size: int) -> Path:
    """Write an IMU at 200 Hz."""
    store = get_typestore(Stores.ROS2_JAZZY)
    messages = islice(samples.imus(200), size)
    if kind == 'ros1':
        path = folder / f'{size}.bag'
        writer, store = rosbag1.Writer(path), get_typestore(Stores.ROS1_NOETIC)
        # ROS 1 has a sequence number, and no encoding, NUL or padding.
        messages = (bytes(4) + data[4:12] + b'\10\0\0\0imu_link' + data[28:] for data in messages)
    else:
        path, plugin = folder / str(size), rosbag2.StoragePlugin[kind.upper()]
        writer = rosbag2.Writer(path, version=9, storage_plugin=plugin)
    with writer:
        connection = writer.add_connection('/imu', _TYPE, typestore=store)
        for n, data in enumerate(messages):
            writer.write(connection, n * 5_000_000, data)
    return path


def _time(module: str, *arguments: str | Path) -> Figures:
    start = monotonic()
    subprocess.check_output([sys.executable, '-m', module, *arguments], timeout=600)
    return {TIME: monotonic() - start}


def _peaks(bag: Path) -> Figures:
    outputs = '-o', bag.with_suffix('.csv'), '--plot', bag.with_suffix('.png')
    peaks = {}
    for name, flags in ('export', outputs), ('check', ()):
        peaks[f"{name}'s peak, MB"] = peak_megabytes(name, bag, *flags)
    return peaks


def peak_megabytes(*words: str | Path) -> float:
    """Run a command, and return the most memory that it held."""
    printed = subprocess.check_output([sys.executable, '-c', _COMMAND, *words], timeout=600)
    return int(printed.split()[-1]) * 1024 / 1e6
