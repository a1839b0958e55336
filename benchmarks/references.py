"""What each reference adds to `check`, what `--all` costs, and the memory as they grow."""

from contextlib import redirect_stdout
from functools import partial
import io
import math
import os
from pathlib import Path
import struct
import subprocess
import sys
from tempfile import TemporaryDirectory
from time import process_time

from rosbags import rosbag2
from rosbags.highlevel import AnyReader
from rosbags.typesys import Stores, get_typestore

from benchmarks.export import peak_megabytes
from benchmarks.report import Figures, interleave, show
from quat_euler_node.cli.__main__ import main

TIME, MEMORY = 'CPU seconds', 'peak, MB'
_POSE, _FIX = 'geometry_msgs/msg/PoseStamped', 'sensor_msgs/msg/NavSatFix'
_TOPICS = {'/pose': _POSE, '/odom': _POSE, '/fix': _FIX}
_METRES_PER_DEGREE = 111_000


def run(rounds: int) -> None:
    """Time half an hour at 50 Hz with fixes at 10 Hz. Compare the memory of 2 and 20 hours."""
    with TemporaryDirectory() as folder:
        bag = _write(Path(folder), seconds=1800, rate=50)
        contenders = {'check': partial(_check, bag, '/pose')}
        contenders['check /odom'] = partial(_check, bag, '/odom')
        contenders['all'] = partial(_time, 0, bag, '--all')
        for topic in _TOPICS:
            contenders[f'against {topic}'] = partial(_check, bag, '/pose', '--against', topic)
            contenders[f'reading {topic}'] = partial(_read, bag, topic)
        times = interleave(contenders, min(rounds, 7))
        commands = interleave({
            f'command {flag}': partial(_command, bag, flag)
            for flag in ('--all', '--topic=/pose', '--topic=/odom')}, min(rounds, 7))
    for topic in _TOPICS:
        added = times[f'against {topic}'][TIME] - times['check'][TIME]
        show(f'--against {topic}, over the time to read it',
                added / times[f'reading {topic}'][TIME])
    alone = times['check'][TIME] + times['check /odom'][TIME]
    show('--all, over checking each alone, without start-up', times['all'][TIME] / alone)
    together, *each = (figures[TIME] for figures in commands.values())
    show('--all, over checking each alone, as commands', together / sum(each))

    against = ['--topic=/pose', *(f'--against={topic}' for topic in _TOPICS)]
    with TemporaryDirectory() as folder:
        bags = {hours: _write(Path(folder), hours * 3600, rate=10) for hours in (2, 20)}
        for name, flags in ('--against', against), ('--all', ['--all']):
            small, large = interleave({
                f'{name}, {hours} hours': partial(_peak, bag, *flags)
                for hours, bag in bags.items()}, rounds=1).values()
            show(f'{name}: memory on ten times the messages', large[MEMORY] / small[MEMORY])


def _write(folder: Path, seconds: int, rate: int) -> Path:
    """Write a slalom at 10 m/s on the equator, as two poses and as fixes at a fifth the rate."""
    path, store = folder / str(seconds), get_typestore(Stores.ROS2_JAZZY)
    east = north = 0.0
    with rosbag2.Writer(path, version=9, storage_plugin=rosbag2.StoragePlugin.MCAP) as writer:
        pose, odom, fix = (writer.add_connection(*t, typestore=store) for t in _TOPICS.items())
        for n in range(rate, seconds * rate):
            time, yaw = n * 10**9 // rate, math.sin(n / rate / 5)
            east, north = east + 10 / rate * math.cos(yaw), north + 10 / rate * math.sin(yaw)
            header = struct.pack('<4siII4s', b'\0\1\0\0', *divmod(time, 10**9), 4, b'map')
            for connection, angle in (pose, yaw), (odom, 1.02 * yaw):
                writer.write(connection, time, header + struct.pack(
                    '<7d', east, north, 0, 0, 0, math.sin(angle / 2), math.cos(angle / 2)))
            if n % 5 == 0:
                writer.write(fix, time, header + struct.pack(
                    '<8x2d81x', north / _METRES_PER_DEGREE, east / _METRES_PER_DEGREE))
    return path


def _check(bag: Path, topic: str, *flags: str) -> Figures:
    """Check one pose. It has no gyro, so only a reference confirms it."""
    return _time(0 if flags else 4, bag, '--topic', topic, *flags)


def _time(expected: int, bag: Path, *flags: str) -> Figures:
    start = process_time()
    with redirect_stdout(io.StringIO()):
        status = main(['check', str(bag), *flags])
    assert status == expected, flags
    return {TIME: process_time() - start}


def _command(bag: Path, flag: str) -> Figures:
    before = os.times()
    words = [sys.executable, '-m', 'quat_euler_node.cli', 'check', str(bag), flag]
    assert subprocess.run(words, capture_output=True, timeout=600).returncode in (0, 4)
    return {TIME: sum(os.times()[2:4]) - sum(before[2:4])}


def _read(bag: Path, topic: str) -> Figures:
    start = process_time()
    with AnyReader([bag]) as reader:
        connections = [each for each in reader.connections if each.topic == topic]
        for connection, _, data in reader.messages(connections):
            reader.deserialize(data, connection.msgtype)
    return {TIME: process_time() - start}


def _peak(bag: Path, *flags: str) -> Figures:
    return {MEMORY: peak_megabytes('check', bag, *flags)}
