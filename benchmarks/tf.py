"""A chain on TF of 30 frames at 1 kHz, against a plain node, over DDS between processes."""

from collections.abc import Iterator
from functools import partial
from importlib.util import find_spec
from itertools import count

import rclpy

from benchmarks import samples
from benchmarks.node import CPU, OURS
from benchmarks.report import interleave, show
from benchmarks.rig import Traffic, contender
from quat_euler_node.messages.schema import load_class

CHAIN = (
    '--ros-args', '-p', 'parent_frame:=map', '-p', 'child_frame:=base_link',
    '-r', '/tf:=orientation')


def run(rounds: int) -> None:
    """Send the frames all in one message, and each in its own."""
    if not find_spec('tf2_msgs'):
        print('Left out: tf2_msgs is missing, and building it takes cmake and a compiler.')
        return
    rclpy.init()
    peer = 'plain node, ' + ('feeding tf2' if find_spec('tf2_py') else 'without tf2')
    for size in 30, 1:
        traffic = Traffic(load_class('tf2_msgs/msg/TFMessage'), partial(_messages, size))
        with (
            contender(OURS, *CHAIN, traffic=traffic) as a,
            contender('benchmarks.plain_tf_node', traffic=traffic) as b,
        ):
            ours, plain = interleave({
                'quat_euler_node': lambda: {CPU: a.paced(1000, 1)[0]},
                peer: lambda: {CPU: b.paced(1000, 1)[0]}}, rounds).values()
        show(f'{size} to a message: CPU, against the plain node', ours[CPU] / plain[CPU])
    rclpy.shutdown()


def _messages(size: int) -> Iterator[tuple[bytes, bool]]:
    for lap in count():
        for start in range(0, len(samples.LINKS), size):
            links = samples.LINKS[start:start + size]
            yield samples.transforms(links, lap * 30 // size), samples.LINKS[1] in links
